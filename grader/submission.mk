# What a student's targets do with a SUBMISSION, in the project and in an install. The including makefile
# sets MEMTEST, YOURS, CFLAGS and GRAPHS. `check` and `handin` need none of those, so a starter reads this
# file alone for them.

.PHONY: check handin debug report grade

# Folder names are passed in the environment, so that the shell runs nothing in them.
# ARGS is not: the shell splits it into words.
SUBMISSION :=
ADAPTER    :=
ARGS       :=
unexport SUBMISSION ADAPTER ARGS
TARGETS    := check handin run debug graphs report grade
$(TARGETS): export FOLDER := $(or $(value SUBMISSION),BuddyAllocator.c)
$(TARGETS): export ADAPTER_FILE := $(value ADAPTER)
$(TARGETS): export TOP := $(CURDIR)
run graphs: export OPTIMISATION := $(CFLAGS)
debug: export OPTIMISATION := -O0 -g

NEED_PYTHON = command -v python3 >/dev/null || \
    { echo "python3 is missing: install it, or run 'make course-deps' in the project" >&2; exit 1; }

from_top = $(if $(filter /%,$(1)),$(1),"$$TOP"/$(1))

WITH_ADAPTER = $${ADAPTER_FILE:+--adapter="$$ADAPTER_FILE"}

ifeq ($(value SUBMISSION),)
ifneq ($(and $(value ADAPTER),$(filter $(TARGETS),$(MAKECMDGOALS))),)
$(error ADAPTER needs SUBMISSION=DIR, the folder with the allocator)
endif
RUNS        := $(MEMTEST)
DRAW_GRAPHS  = analysis/graphs $(call from_top,$(RUNS)) $(GRAPHS)
else
# A starter's makefile sets CALLER, so that the file names in ARGS mean files in its folder.
RUNS        := $(YOURS)
IN_CALLER    = $(NEED_PYTHON); cd "$${CALLER:-.}" &&
START        = $(IN_CALLER) "$$TOP"/tests/yours --folder="$$FOLDER" $(WITH_ADAPTER) $${CALLER:+--in-starter}
WATCH        = $(START) --flags="$$OPTIMISATION" --memtest=$(call from_top,$(YOURS)) $(if $(filter debug,$@),--debug) --
# A starter gets its graphs in its own folder, and only the report's two unless ALL is set.
WHICH_GRAPHS = $(if $(value CALLER),graphs yours $(if $(ALL),,few),$(GRAPHS) yours)
DRAW_GRAPHS  = $(WATCH) "$$TOP"/analysis/graphs $(call from_top,$(RUNS)) $(WHICH_GRAPHS)

check:
	@$(START) --check
endif
RUN_MEMTEST  = $(WATCH) $(call from_top,$(RUNS)) $(value ARGS)

debug: $(YOURS) ## open gdb in the allocator of SUBMISSION, at the request that fails; takes ARGS
	@$(if $(value SUBMISSION),$(RUN_MEMTEST),echo 'name your folder: make debug SUBMISSION=DIR' >&2; exit 2)

handin: ## pack the folder SUBMISSION as handin.zip, and say what it lacks
	@$(if $(value SUBMISSION),$(START) --handin,echo 'name your folder: make handin SUBMISSION=DIR' >&2; exit 2)

# Called by a starter's makefile. It goes on if the graphs fail: a faulty allocator needs a report too.
report:
	@$(if $(value SUBMISSION),$(NEED_PYTHON),echo "run 'make report' in your starter folder" >&2; exit 2)
	@if grep -qs '](graphs/' "$$FOLDER/analysis.md" && [ ! -e "$$FOLDER/graphs/alloc-free.png" ]; then \
	    CALLER="$$FOLDER" $(MAKE) graphs || true; fi
	@cd "$$FOLDER" && if grep -qs my-time.png analysis.md; then gnuplot time.gp || true; fi
	@cd "$$FOLDER" && python3 "$$TOP"/analysis/figures pdf analysis.md analysis.pdf

grade: ## grade our allocator, or that in the folder SUBMISSION; ADAPTER names another course's adapter
	@$(NEED_PYTHON); $(if $(value SUBMISSION),cd "$${CALLER:-.}" &&) "$$TOP"/tests/grade $(WITH_ADAPTER) -- "$$FOLDER"
