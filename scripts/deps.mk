.PHONY: course-deps deps dev-deps debians

course-deps: ## install the few tools that students and graders need
	scripts/deps --course

deps: ## install those, and what the tests, the benchmark and the report need
	scripts/deps

dev-deps: ## install those, and what lint and the other checks of CI need
	scripts/deps --dev

DEBIANS := bullseye bookworm trixie

debians: ## as root: do what new users do, on the last commit, in each Debian of DEBIANS
	scripts/debians $(BUILD)/debians $(DEBIANS)

# In `make -j deps test`, the packages must come first.
INSTALLERS := $(filter course-deps deps dev-deps,$(MAKECMDGOALS))
ifneq ($(INSTALLERS),)
$(filter-out $(INSTALLERS),$(MAKECMDGOALS)) $(BUILD)/flags: | $(INSTALLERS)
endif
