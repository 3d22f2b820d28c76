# Tests and static checks. Each folder of Check suites becomes one program.

.PHONY: test suites test-sanitized lint format

SUITES     := library units command
SUPPORT    := $(call objects,tests/support/*.c)
CHECK_LIBS  = $$(pkg-config --libs check)
SANITIZE   := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
ASSERTIONS := -include assert.h -DBUDDY_ASSERT=assert

$(BUILD)/tests/%.o: WARNINGS := -Wall -Wextra -Wno-missing-field-initializers

# tests/library/internals.c includes the library's source.
$(BUILD)/test-library: $(call objects,tests/library/*.c) $(SUPPORT)
	$(LINK) $(CHECK_LIBS)

$(BUILD)/test-units: $(call objects,tests/units/*.c) $(SUPPORT) $(CORE)
	$(LINK) $(CHECK_LIBS)

$(BUILD)/test-command: $(call objects,tests/command/*.c) $(SUPPORT) | $(MEMTEST)
	$(LINK) $(CHECK_LIBS)

test: ## run every suite, and again under ASan and UBSan
	@pkg-config --exists check || { echo "Check is missing: run 'make deps'" >&2; exit 1; }
	$(MAKE) suites
	$(MAKE) test-sanitized

# The suites ask for impossible sizes on purpose, which ASan must answer with NULL.
suites: export ASAN_OPTIONS := allocator_may_return_null=1
suites: $(SUITES:%=$(BUILD)/test-%) ## run the suites of SUITES once, without sanitizers
	@set -e; for suite in $^; do PATH="$(abspath $(dir $(MEMTEST))):$$PATH" $$suite; done

test-sanitized:
	$(MAKE) suites BUILD=$(BUILD)/asan MEMTEST=$(BUILD)/asan/memtest SUITES='library units command' \
	    CFLAGS='$(SANITIZE)' CPPFLAGS='$(ASSERTIONS)'

lint: ## check the format, run the linters, and compile with warnings as errors
	scripts/lint $(LANGUAGE) $(WARNINGS)

format: ## format all C code
	scripts/lint --format
