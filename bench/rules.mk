# The benchmark.

.PHONY: bench

BENCH_CSV = $(BUILD)/bench$(if $(BRIEF),-brief).csv

$(BUILD)/benchmark: $(call objects,bench/*.c) $(CORE)
	$(LINK) -lm

# These measure whichever malloc they run on, so the compiler must keep their calls.
BENCH_PROGRAMS := $(BUILD)/bench-threads $(BUILD)/bench-habits
$(call objects,bench/*/*.c): WARNINGS += -fno-builtin-malloc -fno-builtin-calloc -fno-builtin-free
$(BUILD)/bench-threads: $(call objects,bench/threads/*.c)
HABITS := $(filter-out %/main.o,$(call objects,bench/habits/*.c))
$(BUILD)/bench-habits: $(BUILD)/bench/habits/main.o $(HABITS)
$(BENCH_PROGRAMS):
	$(LINK)

# Only a whole run gets a description of its machine, and `make analysis` takes no other.
MACHINE_CSV := $(BUILD)/machine.csv
bench: export BUILT_WITH = $(strip -std=c11 $(CPPFLAGS) $(CFLAGS))
bench: $(BUILD)/benchmark $(BENCH_PROGRAMS) all ## measure against the production mallocs; PARTS picks some parts
	@$(if $(BRIEF),,rm -f $(MACHINE_CSV))
	MEMTEST=$(dir $(MEMTEST))$(notdir $(MEMTEST)) $(BUILD)/benchmark $(BENCH_CSV) \
	    $(if $(BRIEF),--brief) $(ONLY:%=--only=%) $(PARTS)
	@$(if $(BRIEF)$(ONLY)$(PARTS),,bench/machine "$$BUILT_WITH" "$$BUILT_WITH $(LTO) -fPIC" $(CC) >$(MACHINE_CSV))
