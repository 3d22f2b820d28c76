# `make help` lists the targets. CC, CPPFLAGS, CFLAGS, LDFLAGS and LDLIBS are yours to set, and V=1
# shows the whole commands. This must work with GNU make 3.81, which is what macOS has.

CFLAGS  ?= -O2 -g
BUILD   ?= build
MEMTEST ?= memtest
VERSION := $(shell sed -n 's/^.define BUDDY_VERSION "\(.*\)"/\1/p' BuddyAllocator.h)

.PHONY: all run graphs clean help FORCE
.DELETE_ON_ERROR:
.SUFFIXES: # no built-in rule is used, and trying them all doubles the time of an idle make
.DEFAULT_GOAL := all

include scripts/platform.mk

# Starts a command that builds a file: prints a short line in place of it, or nothing under make -s.
SILENT := $(findstring s,$(firstword $(filter-out --% %=%,$(MAKEFLAGS))))
step    = $(if $(filter 1,$(V)),,@$(if $(SILENT),,printf '  %-4s %s\n' $(1) $(2);))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE := -std=c11 -D_GNU_SOURCE -I.
COMPILER  = $(CC) $(LANGUAGE) $(WARNINGS) $(DEBUG_FORMAT) $(CPPFLAGS) $(CFLAGS)
COMPILE   = $(call step,CC,$<)$(COMPILER)
LINK      = $(call step,LINK,$@)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS) $(SYSTEM_LIBS)

LIBRARY_SOURCES := BuddyAllocator.c exact/ExactAllocator.c

objects    = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %_$(OTHER_PLATFORM).c,$(wildcard $(1))))
CORE      := $(call objects,$(LIBRARY_SOURCES) Ackerman.c engines/*.c workloads/*.c harness/*/*.c)
CORE      += $(BUILD)/explorer.o
LIBRARIES := $(BUILD)/libbuddy.a $(BUILD)/$(SHARED_FILE)

all: $(MEMTEST) $(LIBRARIES) $(PRELOADS) ## build everything; needs only a C compiler

$(MEMTEST): $(BUILD)/main.o $(CORE)
	$(LINK)

$(BUILD)/libbuddy.a: $(LIBRARY_SOURCES:%.c=$(BUILD)/pic/%.o)
	$(call step,AR,$@)$(AR) rcs $@ $^

$(BUILD)/$(SHARED_FILE): SYSTEM_LIBS :=
$(BUILD)/$(SHARED_FILE): $(LIBRARY_SOURCES:%.c=$(BUILD)/pic/%.o) $(BUILD)/shared-flags
	$(LINK) $(SHARED_FLAGS)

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

include grader/rules.mk preload/rules.mk bench/rules.mk analysis/rules.mk

run: $(RUNS) $(PRELOADS) ## run the Ackerman sweep; ARGS passes options, and SUBMISSION adds your allocator
	@$(RUN_MEMTEST)

graphs: $(RUNS) $(PRELOADS) ## measure, and draw the graphs into build/graphs; SUBMISSION adds your allocator
	@$(DRAW_GRAPHS)

clean: ## remove all build products, but not a student's work in build/starter
	rm -rf $(MEMTEST) $(if $(wildcard $(BUILD)/starter),$(filter-out %/starter,$(wildcard $(BUILD)/*)),$(BUILD))

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include scripts/install.mk tests/tests.mk scripts/deps.mk

-include $(patsubst %.o,%.d,$(wildcard $(addprefix $(BUILD)/,*.o */*.o */*/*.o */*/*/*.o)))
