# The makefile of an install, which a starter's makefile calls as it would the project's.

YOURS  := memtest-yours
CFLAGS := $(shell cat cflags)
GRAPHS := graphs

include grader/submission.mk

.PHONY: run graphs
run:
	@$(RUN_MEMTEST)
graphs:
	@$(DRAW_GRAPHS)
