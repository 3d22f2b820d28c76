
# make run       runs your allocator beside ours; ARGS='--steps' passes options to memtest
# make graphs    draws the graphs for your report
# make grade     prints your score

.PHONY: run graphs grade
unexport ARGS

run graphs grade:
	@CALLER="$$PWD" $(MAKE) -s -C "$$PROJECT" $@ SUBMISSION="$$PWD"
