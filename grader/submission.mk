# What `make run`, `debug`, `graphs` and `grade` do with a SUBMISSION, in the project and in an install.
# The including makefile sets MEMTEST, YOURS, CFLAGS and GRAPHS.

.PHONY: debug grade

# Folders go through the environment, where their names stay text. ARGS is in the shell's syntax.
SUBMISSION :=
ARGS       :=
unexport SUBMISSION ARGS
run debug graphs grade: export FOLDER := $(or $(value SUBMISSION),BuddyAllocator.c)
run debug graphs: export TOP := $(CURDIR)
run graphs: export OPTIMISATION := $(CFLAGS)
debug: export OPTIMISATION := -O0 -g

NEED_PYTHON = command -v python3 >/dev/null || \
    { echo "python3 is missing: install it, or run 'make course-deps' in the project" >&2; exit 1; }

from_top = $(if $(filter /%,$(1)),$(1),"$$TOP"/$(1))

ifeq ($(value SUBMISSION),)
RUNS        := $(MEMTEST)
DRAW_GRAPHS  = analysis/graphs $(call from_top,$(RUNS)) $(GRAPHS)
else
# A starter's makefile sets CALLER, so that the file names in ARGS mean files in its folder.
RUNS        := $(YOURS)
WATCH        = $(NEED_PYTHON); cd "$${CALLER:-.}" && "$$TOP"/tests/yours --folder="$$FOLDER" --flags="$$OPTIMISATION" \
               --memtest=$(call from_top,$(YOURS)) $${CALLER:+--in-starter} $(if $(filter debug,$@),--debug) --
DRAW_GRAPHS  = $(WATCH) "$$TOP"/analysis/graphs $(call from_top,$(RUNS)) "$$(if [ -n "$$CALLER" ]; then echo graphs; else printf %s $(GRAPHS); fi)" yours
endif
RUN_MEMTEST  = $(WATCH) $(call from_top,$(RUNS)) $(value ARGS)

debug: $(YOURS) ## open gdb in the allocator of SUBMISSION, at the request that fails; takes ARGS
	@$(if $(value SUBMISSION),$(RUN_MEMTEST),echo 'name your folder: make debug SUBMISSION=DIR' >&2; exit 2)

grade: ## grade our allocator, or that in the folder SUBMISSION
	@$(NEED_PYTHON); tests/grade -- "$$FOLDER"
