# Tests and static checks. A folder of Check suites becomes one program, and pytest runs the others.

.PHONY: test check macos planted suites programs sanitized-programs test-sanitized test-32 test-platforms test-explorer test-bench coverage cortex-m fuzz lint format

SUITES        := grading package parts preload command library units work
QUICK_SUITES  := parts library units
PYTHON_SUITES := $(filter grading package parts,$(SUITES))
CHECK_SUITES  := $(filter-out $(PYTHON_SUITES),$(SUITES))

SUPPORT    := $(call objects,tests/support/*.c)
CHECK_LIBS  = $$(pkg-config --libs check)
SANITIZE   := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
ASSERTIONS := -include assert.h -DBUDDY_ASSERT=assert -DEXACT_ASSERT=assert

$(BUILD)/tests/%.o: WARNINGS := -Wall -Wextra -Wno-missing-field-initializers

# The files named internals.c include the libraries' sources. An older linker lets a
# position-independent program lose its arrays' alignment beyond a page.
$(BUILD)/test-library: $(call objects,tests/library/*.c) $(SUPPORT)
	$(LINK) -no-pie $(CHECK_LIBS)

# This suite counts the libraries' steps: each jump of their code, and the bytes that they copy.
COUNTED := $(LIBRARY_SOURCES:%.c=$(BUILD)/counted/%.o)
$(BUILD)/counted/%.o: %.c $(wildcard *.h exact/*.h) $(BUILD)/flags
	@mkdir -p $(@D)
	$(COMPILE) -fsanitize-coverage=trace-pc -fno-builtin -U_FORTIFY_SOURCE \
	    $(foreach name,memset memcpy memmove,-D$(name)=counted_$(name)) -c -o $@ $<

$(BUILD)/test-work: $(call objects,tests/work/*.c) $(COUNTED) $(SUPPORT)
	$(LINK) $(CHECK_LIBS)

$(BUILD)/test-units: $(call objects,tests/units/*.c bench/figures.c) $(SUPPORT) $(CORE)
	$(LINK) $(CHECK_LIBS) -lm

$(BUILD)/test-command: $(call objects,tests/command/*.c) $(SUPPORT) $(CORE) | $(MEMTEST) $(PRELOADS)
	$(LINK) $(CHECK_LIBS)

# This suite itself runs on the malloc replacement. The compiler must not optimise its calls away.
# With -z now, the test that goes one instruction at a time need not go through the dynamic linker.
$(BUILD)/tests/preload/%.o: WARNINGS += -fno-builtin
$(BUILD)/test-preload: $(call objects,tests/preload/*.c) $(HABITS) $(SUPPORT) $(PRELOADS) | $(MEMTEST)
	$(LINK) -Wl,-z,now,--no-as-needed,-rpath,'$$ORIGIN' -L$(BUILD) -lbuddy-malloc $(CHECK_LIBS)

$(BUILD)/test-platforms: $(call objects,tests/platforms/*.c) $(SUPPORT)
	$(LINK) $(CHECK_LIBS)

PROGRAMS           = --path $(dir $(MEMTEST)) $(PYTHON_SUITES:%=tests/%) $(CHECK_SUITES:%=$(BUILD)/test-%)
SANITIZED_SUITES  := command library units
SANITIZED_PROGRAMS = --path $(BUILD)/asan $(SANITIZED_SUITES:%=$(BUILD)/asan/test-%)

programs: $(CHECK_SUITES:%=$(BUILD)/test-%) $(if $(filter grading package,$(SUITES)),all $(YOURS))
	@:

sanitized-programs:
	@$(MAKE) programs BUILD=$(BUILD)/asan MEMTEST=$(BUILD)/asan/memtest SUITES='$(SANITIZED_SUITES)' \
	    PRELOADS= CFLAGS='$(SANITIZE)' CPPFLAGS='$(ASSERTIONS)'

NEED_CHECK = pkg-config --exists check || { echo "Check is missing: run 'make deps'" >&2; exit 1; }

test: ## run every suite, and again under ASan and UBSan
	@$(NEED_CHECK)
	@$(MAKE) -s all programs sanitized-programs
	@tests/run $(PROGRAMS) $(SANITIZED_PROGRAMS)

ifeq ($(value SUBMISSION),)
check: ## run the quick suites, in seconds; with SUBMISSION, check that folder's allocator instead
	@$(NEED_CHECK)
	@$(MAKE) -s suites SUITES='$(QUICK_SUITES)'
endif

suites: programs ## run the suites of SUITES once, without sanitizers
	@EMULATOR='$(EMULATOR)' tests/run $(PROGRAMS)

test-explorer: $(MEMTEST) $(YOURS) ## test the explorer's page in Chromium; needs make dev-deps
	@MEMTEST=$(abspath $(MEMTEST)) NODE_PATH=build/node_modules node --test-reporter=spec tests/explorer/pages.js

test-sanitized: sanitized-programs
	@tests/run $(SANITIZED_PROGRAMS)

# Emulated, since some 64-bit kernels run no 32-bit programs.
test-32: ## run the library's suite as a 32-bit program
	$(MAKE) suites BUILD=$(BUILD)/32 SUITES=library CFLAGS='-O2 -m32' CPPFLAGS='$(ASSERTIONS)' \
	    CHECK_LIBS='-lcheck_pic -lsubunit -lm' EMULATOR=qemu-i386

test-platforms: $(BUILD)/test-platforms $(MEMTEST) ## build and run with other compilers and C libraries
	@tests/run --path $(dir $(MEMTEST)) $<

test-bench: ## make a brief run of the benchmark, and check the form of its results
	$(MAKE) bench BRIEF=1 >/dev/null
	awk -f tests/bench.awk $(BUILD)/bench-brief.csv

coverage: ## require that the tests take every line and branch of the libraries
	rm -rf $(BUILD)/coverage
	$(MAKE) suites BUILD=$(BUILD)/coverage SUITES=library CC=gcc CFLAGS='-O0 --coverage'
	gcov -bct $(BUILD)/coverage/tests/library/*internals.o | awk -f tests/coverage.awk

cortex-m: ## cross-compile the libraries for a Cortex-M4, and print their sizes
	tests/cortex-m $(BUILD)/cortex-m -std=c11 $(WARNINGS) -Werror

# zig is the one compiler for Linux that comes with macOS's headers.
macos: ## compile and link memtest and the libraries for macOS, without running them
	PATH="$$PWD/build/tools/bin:$$PATH" && if command -v zig >/dev/null; then \
	    $(MAKE) all BUILD=$(BUILD)/macos MEMTEST=$(BUILD)/macos/memtest AR='zig ar' \
	        CC='zig cc -target aarch64-macos' CFLAGS='-O0 -fno-sanitize=undefined -Werror'; \
	else echo "macos: skipped, since there is no zig" >&2; fi

planted: ## grade small changes to correct solutions, and hold each score against an oracle
	tests/planted/prove

FUZZERS      := library trace exercise
FUZZ_SECONDS := 60

$(BUILD)/fuzz-library: exact/ExactAllocator.c $(wildcard tests/library/*model.c)
$(BUILD)/fuzz-trace: workloads/trace.c workloads/lines.c workloads/ids.c workloads/foreign.c \
        workloads/names.c harness/base/numbers.c
$(BUILD)/fuzz-exercise: $(filter-out %/work.c %/quiz.c %/html.c,$(wildcard harness/exercise/*.c)) \
        workloads/lines.c harness/base/output.c harness/base/signals.c

$(BUILD)/fuzz-%: tests/fuzz/%.c tests/fuzz/require.c $(wildcard *.h */*.h tests/*/*.h) FORCE
	@mkdir -p $@-corpus
	clang $(LANGUAGE) $(SANITIZE) -fsanitize=fuzzer $(ASSERTIONS) -o $@ $(filter %.c,$^)

fuzz: $(FUZZERS:%=$(BUILD)/fuzz-%) ## run each of FUZZERS under libFuzzer for FUZZ_SECONDS
	set -e; for fuzzer in $^; do \
	    $$fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -verbosity=0 -print_final_stats=1 \
	        -artifact_prefix=$$fuzzer- $$fuzzer-corpus; \
	done

lint: ## check the format, run the linters, and compile with warnings as errors
	scripts/lint $(LANGUAGE) $(WARNINGS)

format: ## format all code
	scripts/lint --format
