.PHONY: analysis

analysis: $(MEMTEST) ## write the README's, the manual's and the report's figures from the last whole bench
	@analysis/typeset $(BUILD)
	@$(dir $(MEMTEST))$(notdir $(MEMTEST)) -e buddy-eager -b 64K -s 1M -t analysis/exercise.rep --placements - >$(BUILD)/analysis/steps.csv
	@gnuplot -c analysis/steps.gp $(BUILD)/analysis/steps.csv analysis/steps.png
