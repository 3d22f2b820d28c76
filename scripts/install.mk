# Installing, and the source tarball.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
CMAKEDIR ?= $(LIBDIR)/cmake/buddy
DOCDIR ?= $(PREFIX)/share/doc/memtest

# The commands look for their own files here, relative to themselves. It is laid out as the project.
HOMEDIR    := $(BINDIR)/../lib/memtest
HOME_FILES := $(GRADER_FILES) $(STUDENT_FILES) analysis/graphs analysis/*.gp \
              analysis/figures/*.py analysis/exercise.rep analysis/explorer/*
LAUNCHERS  := memtest-grade memtest-graphs memtest-starter

CMAKE_FILES := buddy-config.cmake buddy-config-version.cmake

# The manual, and what it links to.
FIND_LINKS := grep -oh '](\.\./[^)]*' docs/*.md | cut -c 6-; grep -oh ']([^)]*' README.md | cut -c 3-
DOC_FILES   = $(sort README.md $(wildcard docs/* analysis/explorer/*.*) $(LIBRARY_SOURCES) \
                     $(filter-out docs/%,$(shell $(FIND_LINKS))))

# copy FILES,FOLDER: keeps their paths, and lets every user read them.
copy = install -d "$(DESTDIR)$(2)" && tar -cf - $(1) | tar -xof - -C "$(DESTDIR)$(2)" && \
       chmod -R u+w,go-w,a+rX "$(DESTDIR)$(2)"

# Some shells leave the ~ of PREFIX=~/x as it is. A folder named ~ is dangerous to remove.
PLACES       := DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR MANDIR CMAKEDIR DOCDIR
refuse_tilde  = $(foreach place,$(PLACES),$(if $(filter ~%,$(firstword $($(place)))), \
                $(error $(place) is $($(place)). Write $$HOME in place of ~)))

.PHONY: install uninstall dist

install: export OPTIMISATION := $(CFLAGS)
install: all $(if $(CAN_HOST),$(YOURS)) ## install under PREFIX (/usr/local), staged in DESTDIR
	$(refuse_tilde)
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(MANDIR)/man1" "$(DESTDIR)$(INCLUDEDIR)" \
	    "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(CMAKEDIR)"
	install -m 755 $(MEMTEST) "$(DESTDIR)$(BINDIR)/memtest"
	install -m 644 docs/memtest.1 "$(DESTDIR)$(MANDIR)/man1"
	install -m 644 $(LIBRARY_SOURCES:.c=.h) "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(LIBRARIES) "$(DESTDIR)$(LIBDIR)"
	$(foreach name,$(LAUNCHERS),install -m 755 scripts/launcher "$(DESTDIR)$(BINDIR)/$(name)" && \
	    ln -sf memtest.1 "$(DESTDIR)$(MANDIR)/man1/$(name).1" &&) true
	$(call copy,$(DOC_FILES),$(DOCDIR))
	$(call copy,$(HOME_FILES),$(HOMEDIR))
	install -m 644 grader/installed.mk "$(DESTDIR)$(HOMEDIR)/makefile"
	printf '%s\n' "$$OPTIMISATION" >$(BUILD)/cflags
	install -m 644 $(BUILD)/cflags "$(DESTDIR)$(HOMEDIR)"
ifneq ($(CAN_HOST),)
	install -m 755 $(YOURS) "$(DESTDIR)$(HOMEDIR)"
endif
ifneq ($(PRELOADS),)
	install -m 644 $(BUILD)/libbuddy-malloc.so "$(DESTDIR)$(LIBDIR)"
	install -m 644 $(BUILD)/libbuddy-record.so "$(DESTDIR)$(HOMEDIR)"
endif
	ln -sf $(SHARED_FILE) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(SHARED_LINK)"
	printf '%s\n' "prefix=$(PREFIX)" "libdir=$(LIBDIR)" "includedir=$(INCLUDEDIR)" '' \
	    'Name: buddy' 'Description: A buddy-system memory allocator' 'Version: $(VERSION)' \
	    'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lbuddy' > $(BUILD)/buddy.pc
	install -m 644 $(BUILD)/buddy.pc "$(DESTDIR)$(LIBDIR)/pkgconfig"
	printf '%s\n' 'if(NOT TARGET buddy::buddy)' 'add_library(buddy::buddy SHARED IMPORTED)' \
	    'set_target_properties(buddy::buddy PROPERTIES IMPORTED_SONAME $(SONAME)' \
	    "  IMPORTED_LOCATION [[$(LIBDIR)/$(SHARED_FILE)]]" \
	    "  INTERFACE_INCLUDE_DIRECTORIES [[$(INCLUDEDIR)]])" 'endif()' >$(BUILD)/buddy-config.cmake
	printf '%s\n' 'set(PACKAGE_VERSION $(VERSION))' \
	    'if(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)' \
	    '  set(PACKAGE_VERSION_COMPATIBLE TRUE)' 'endif()' \
	    'if(PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION)' \
	    '  set(PACKAGE_VERSION_EXACT TRUE)' 'endif()' >$(BUILD)/buddy-config-version.cmake
	install -m 644 $(CMAKE_FILES:%=$(BUILD)/%) "$(DESTDIR)$(CMAKEDIR)"

uninstall: ## remove what install put there
	$(refuse_tilde)
	rm -f "$(DESTDIR)$(BINDIR)/memtest" "$(DESTDIR)$(MANDIR)/man1/memtest.1" \
	    "$(DESTDIR)$(INCLUDEDIR)/BuddyAllocator.h" \
	    $(foreach name,$(LAUNCHERS),"$(DESTDIR)$(BINDIR)/$(name)" "$(DESTDIR)$(MANDIR)/man1/$(name).1") \
	    "$(DESTDIR)$(INCLUDEDIR)/ExactAllocator.h" "$(DESTDIR)$(LIBDIR)/libbuddy-malloc.so" \
	    $(foreach file,$(notdir $(LIBRARIES)) $(SONAME) $(SHARED_LINK) pkgconfig/buddy.pc, \
	        "$(DESTDIR)$(LIBDIR)/$(file)")
	rm -rf "$(DESTDIR)$(HOMEDIR)"
	rm -f $(foreach file,$(CMAKE_FILES),"$(DESTDIR)$(CMAKEDIR)/$(file)")
	-rmdir "$(DESTDIR)$(CMAKEDIR)" 2>/dev/null
	$(foreach file,$(wildcard $(DOC_FILES)),rm -f "$(DESTDIR)$(DOCDIR)/$(file)" &&) true
	if [ -d "$(DESTDIR)$(DOCDIR)" ]; then find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete; fi

SOURCES := *.md makefile CMakeLists.txt biome.json pyproject.toml main.c BuddyAllocator.[ch] Ackerman.[ch] \
           .ci .clang-* .devcontainer .editorconfig .flake8 .gitattributes .github .gitignore \
           analysis bench docs engines exact grader harness preload scripts tests workloads

dist: ## make a source tarball in build/
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/memtest-$(VERSION).tar.gz --sort=name --owner=0 --group=0 --numeric-owner \
	    --transform 's,^,memtest-$(VERSION)/,' $(SOURCES)
	@echo $(BUILD)/memtest-$(VERSION).tar.gz
