# `make help` lists the targets. CC, CPPFLAGS, CFLAGS, LDFLAGS and LDLIBS are yours to set.

CFLAGS  ?= -O2 -g
BUILD   ?= build
MEMTEST ?= memtest

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE := -std=c11 -D_GNU_SOURCE -I.
COMPILE   = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS)
LINK      = $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS)

objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1)))
CORE   := $(call objects,BuddyAllocator.c Ackerman.c engines/*.c workloads/*.c harness/*/*.c)

VERSION   := $(shell sed -n 's/^.define BUDDY_VERSION "\(.*\)"/\1/p' BuddyAllocator.h)
SONAME    := libbuddy.so.$(firstword $(subst ., ,$(VERSION)))
LIBRARIES := $(BUILD)/libbuddy.a $(BUILD)/libbuddy.so.$(VERSION)

PRELOADS  := $(BUILD)/libbuddy-malloc.so $(BUILD)/libbuddy-record.so

.PHONY: all run graphs bench analysis deps dev-deps clean help FORCE
.DELETE_ON_ERROR:

all: $(MEMTEST) $(LIBRARIES) $(PRELOADS) ## build everything; needs only a C compiler

$(MEMTEST): $(BUILD)/main.o $(CORE)
	$(LINK)

$(BUILD)/benchmark: $(call objects,bench/*.c) $(CORE)
	$(LINK) -lm

$(BUILD)/bench-threads: $(BUILD)/bench/threads/main.o
	$(LINK)

$(BUILD)/libbuddy.a: $(BUILD)/pic/BuddyAllocator.o
	$(AR) rcs $@ $^

$(BUILD)/libbuddy.so.$(VERSION): $(BUILD)/pic/BuddyAllocator.o
	$(LINK) -shared -Wl,-soname,$(SONAME)

# Inlining across files, where the compiler and the linker can, saves real programs about 5%.
LTO = $(shell echo 'int main(void) { return 0; }' | $(CC) -flto -x c - -o $@.probe 2>/dev/null && \
              echo -flto; rm -f $@.probe)

$(BUILD)/libbuddy-record.so: preload/recorder/recorder.c preload/lock.c
$(BUILD)/libbuddy-malloc.so: BuddyAllocator.c $(wildcard preload/*.c)
$(PRELOADS): BuddyAllocator.h $(wildcard preload/*.h) preload/exports.map $(BUILD)/flags
	$(COMPILE) $(LTO) -fPIC -fno-builtin-malloc -shared -o $@ $(filter %.c,$^) $(LDFLAGS) $(LDLIBS) \
	    -Wl,--version-script=preload/exports.map,-z,now,-z,nodelete

$(BUILD)/pic/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -fno-semantic-interposition -MMD -MP -c -o $@ $<

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c -o $@ $<

# Rewritten only when the compiler or a flag changes, which then rebuilds everything.
$(BUILD)/flags: export FLAGS := $(COMPILE) $(LDFLAGS) $(LDLIBS)
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' "$$FLAGS" | cmp -s - $@ || printf '%s\n' "$$FLAGS" > $@

run: $(MEMTEST) ## run the Ackerman sweep
	./$(MEMTEST)

graphs: $(MEMTEST) ## measure, and draw the graphs into build/graphs
	analysis/graphs ./$(MEMTEST) $(BUILD)/graphs

bench: $(BUILD)/benchmark $(BUILD)/bench-threads all ## measure against the production mallocs; PARTS picks some parts
	$(BUILD)/benchmark $(BUILD)/bench.csv $(PARTS)

analysis: $(BUILD)/benchmark $(MEMTEST) ## measure, and rebuild analysis/analysis.pdf
	@mkdir -p $(BUILD)/analysis
	$(BUILD)/benchmark $(BUILD)/analysis/bench.csv speed latency fit profile
	./$(MEMTEST) -s 128M -e knuth,buddy-eager,buddy --repeat 3 -o $(BUILD)/analysis/sweep.csv >/dev/null
	analysis/typeset $(BUILD)/analysis

deps: ## install what tests, graphs, the benchmark and the report need
	scripts/deps

dev-deps: ## install that, and what lint and the other checks of CI need
	scripts/deps --dev

clean: ## remove all build products
	rm -rf $(BUILD) $(MEMTEST)

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include scripts/install.mk tests/tests.mk

# In `make -j deps test`, the packages must come first.
INSTALLERS := $(filter deps dev-deps,$(MAKECMDGOALS))
ifneq ($(INSTALLERS),)
$(filter-out $(INSTALLERS),$(MAKECMDGOALS)) $(BUILD)/flags: | $(INSTALLERS)
endif

-include $(wildcard $(BUILD)/*.d $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
