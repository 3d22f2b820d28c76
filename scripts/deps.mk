.PHONY: deps dev-deps

deps: ## install what tests, graphs, the benchmark and the report need
	scripts/deps

dev-deps: ## install that, and what lint and the other checks of CI need
	scripts/deps --dev

# In `make -j deps test`, the packages must come first.
INSTALLERS := $(filter deps dev-deps,$(MAKECMDGOALS))
ifneq ($(INSTALLERS),)
$(filter-out $(INSTALLERS),$(MAKECMDGOALS)) $(BUILD)/flags: | $(INSTALLERS)
endif
