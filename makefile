# `make help` lists the targets. CC, CPPFLAGS, CFLAGS, LDFLAGS and LDLIBS are yours to set, and V=1
# shows the whole commands. This must work with GNU make 3.81, which is what macOS has.

CFLAGS  ?= -O2 -g
BUILD   ?= build
MEMTEST ?= memtest
BENCH_CSV = $(BUILD)/bench$(if $(BRIEF),-brief).csv
VERSION := $(shell sed -n 's/^.define BUDDY_VERSION "\(.*\)"/\1/p' BuddyAllocator.h)

.PHONY: all run graphs bench analysis deps dev-deps clean help FORCE
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

include scripts/platform.mk

# Starts a command that builds a file: prints a short line in place of it, or nothing under make -s.
SILENT := $(findstring s,$(firstword $(filter-out --% %=%,$(MAKEFLAGS))))
step    = $(if $(filter 1,$(V)),,@$(if $(SILENT),,printf '  %-4s %s\n' $(1) $(2);))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE := -std=c11 -D_GNU_SOURCE -I.
COMPILER  = $(CC) $(LANGUAGE) $(WARNINGS) $(DEBUG_FORMAT) $(CPPFLAGS) $(CFLAGS)
COMPILE   = $(call step,CC,$<)$(COMPILER)
LINK      = $(call step,LINK,$@)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS)

LIBRARY_SOURCES := BuddyAllocator.c exact/ExactAllocator.c

objects    = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %_$(OTHER_PLATFORM).c,$(wildcard $(1))))
CORE      := $(call objects,$(LIBRARY_SOURCES) Ackerman.c engines/*.c workloads/*.c harness/*/*.c)
LIBRARIES := $(BUILD)/libbuddy.a $(BUILD)/$(SHARED_FILE)

all: $(MEMTEST) $(LIBRARIES) $(PRELOADS) ## build everything; needs only a C compiler

$(MEMTEST): $(BUILD)/main.o $(CORE)
	$(LINK)

$(BUILD)/benchmark: $(call objects,bench/*.c) $(CORE)
	$(LINK) -lm

# These measure whichever malloc they run on, so the compiler must keep their calls.
BENCH_PROGRAMS := $(BUILD)/bench-threads $(BUILD)/bench-habits
$(BUILD)/bench/%/main.o: WARNINGS += -fno-builtin-malloc -fno-builtin-calloc -fno-builtin-free
$(BENCH_PROGRAMS): $(BUILD)/bench-%: $(BUILD)/bench/%/main.o
	$(LINK)

$(BUILD)/libbuddy.a: $(LIBRARY_SOURCES:%.c=$(BUILD)/pic/%.o)
	$(call step,AR,$@)$(AR) rcs $@ $^

$(BUILD)/$(SHARED_FILE): $(LIBRARY_SOURCES:%.c=$(BUILD)/pic/%.o) $(BUILD)/shared-flags
	$(LINK) $(SHARED_FLAGS)

# Inlining across files, where the compiler and the linker can, saves real programs about 5%.
LTO = $(shell echo 'int main(void) { return 0; }' | $(CC) -flto -x c - -o $@.probe 2>/dev/null && \
              echo -flto; rm -f $@.probe)

$(BUILD)/libbuddy-record.so: $(wildcard preload/recorder/*)
$(BUILD)/libbuddy-malloc.so: BuddyAllocator.c $(wildcard preload/*.c)
$(BUILD)/libbuddy-malloc.so $(BUILD)/libbuddy-record.so: BuddyAllocator.h harness/record/ring.h \
        $(wildcard preload/*.h) preload/exports.map $(BUILD)/flags
	$(call step,CC,$@)$(COMPILER) $(LTO) -fPIC -fno-builtin-malloc -shared -o $@ $(filter %.c,$^) $(LDFLAGS) $(LDLIBS) \
	    -Wl,--version-script=preload/exports.map,-z,now,-z,nodelete

$(BUILD)/pic/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) $(PIC) -MMD -MP -c -o $@ $<

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c -o $@ $<

# Rewritten only when the compiler or a flag changes, which then rebuilds what it affects.
$(BUILD)/flags: export FLAGS := $(PLATFORM) $(COMPILER) $(LDFLAGS) $(LDLIBS)
$(BUILD)/shared-flags: export FLAGS = $(SHARED_FLAGS)
$(BUILD)/flags $(BUILD)/shared-flags: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' "$$FLAGS" | cmp -s - $@ || printf '%s\n' "$$FLAGS" > $@

# Folders go through the environment, where their names stay text. ARGS is in the shell's syntax.
SUBMISSION :=
ARGS       :=
unexport SUBMISSION ARGS STARTER STARTER_LANGUAGE POINTS ADAPTER
run graphs: export FOLDER := $(value SUBMISSION)
run graphs: export TOP := $(CURDIR)
run graphs: export OPTIMISATION := $(CFLAGS)

YOURS := $(BUILD)/memtest-yours
$(YOURS): $(BUILD)/main.o $(filter-out %/engines/yours.o,$(CORE)) \
        $(call objects,grader/yours/*.c grader/host/*.c)
	$(LINK) -ldl

# A starter's makefile sets CALLER, so that the file names in ARGS mean files in its folder.
from_top = $(if $(filter /%,$(1)),$(1),"$$TOP"/$(1))
ifeq ($(value SUBMISSION),)
RUNS := $(MEMTEST)
else
RUNS  := $(YOURS)
WATCH  = cd "$${CALLER:-.}" && "$$TOP"/tests/yours --folder="$$FOLDER" --flags="$$OPTIMISATION" \
         --memtest=$(call from_top,$(YOURS)) $${CALLER:+--in-starter} --
endif

run: $(RUNS) $(PRELOADS) ## run the Ackerman sweep; ARGS passes options, and SUBMISSION adds your allocator
	@$(WATCH) $(call from_top,$(RUNS)) $(value ARGS)

graphs: $(RUNS) $(PRELOADS) ## measure, and draw the graphs into build/graphs; SUBMISSION adds your allocator
	@$(if $(WATCH),$(WATCH) "$$TOP"/analysis/graphs $(call from_top,$(RUNS)) $(call from_top,$(BUILD))/graphs yours, \
	    analysis/graphs $(call from_top,$(RUNS)) $(BUILD)/graphs)

# Only a whole run gets a description of its machine, and `make analysis` takes no other.
MACHINE_CSV := $(BUILD)/machine.csv
bench: export BUILT_WITH = $(strip -std=c11 $(CPPFLAGS) $(CFLAGS))
bench: $(BUILD)/benchmark $(BENCH_PROGRAMS) all ## measure against the production mallocs; PARTS picks some parts
	@$(if $(BRIEF),,rm -f $(MACHINE_CSV))
	MEMTEST=$(dir $(MEMTEST))$(notdir $(MEMTEST)) $(BUILD)/benchmark $(BENCH_CSV) \
	    $(if $(BRIEF),--brief) $(ONLY:%=--only=%) $(PARTS)
	@$(if $(BRIEF)$(ONLY)$(PARTS),,bench/machine "$$BUILT_WITH" "$$BUILT_WITH $(LTO) -fPIC" $(CC) >$(MACHINE_CSV))

analysis: ## write the README's, the manual's and the report's figures from the last whole bench
	@analysis/typeset $(BUILD)

deps: ## install what tests, graphs, the benchmark and the report need
	scripts/deps

dev-deps: ## install that, and what lint and the other checks of CI need
	scripts/deps --dev

clean: ## remove all build products, but not a student's work in build/starter
	rm -rf $(MEMTEST) $(if $(wildcard $(BUILD)/starter),$(filter-out %/starter,$(wildcard $(BUILD)/*)),$(BUILD))

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include scripts/install.mk tests/tests.mk

# In `make -j deps test`, the packages must come first.
INSTALLERS := $(filter deps dev-deps,$(MAKECMDGOALS))
ifneq ($(INSTALLERS),)
$(filter-out $(INSTALLERS),$(MAKECMDGOALS)) $(BUILD)/flags: | $(INSTALLERS)
endif

-include $(wildcard $(BUILD)/*.d $(BUILD)/*/*.d $(BUILD)/*/*/*.d )
