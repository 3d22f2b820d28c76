.PHONY: analysis

analysis: ## write the README's, the manual's and the report's figures from the last whole bench
	@analysis/typeset $(BUILD)
