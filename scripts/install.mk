# Installing, and the source tarball.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man

# memtest looks for its recorder here, relative to itself.
RECORDERDIR := $(BINDIR)/../lib/memtest

.PHONY: install uninstall dist

install: all ## install under PREFIX (/usr/local), staged in DESTDIR
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(MANDIR)/man1" "$(DESTDIR)$(INCLUDEDIR)" \
	    "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 755 $(MEMTEST) "$(DESTDIR)$(BINDIR)/memtest"
	install -m 644 docs/memtest.1 "$(DESTDIR)$(MANDIR)/man1"
	install -m 644 $(LIBRARY_SOURCES:.c=.h) "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 $(LIBRARIES) "$(DESTDIR)$(LIBDIR)"
ifneq ($(PRELOADS),)
	install -d "$(DESTDIR)$(RECORDERDIR)"
	install -m 644 $(BUILD)/libbuddy-malloc.so "$(DESTDIR)$(LIBDIR)"
	install -m 644 $(BUILD)/libbuddy-record.so "$(DESTDIR)$(RECORDERDIR)"
endif
	ln -sf $(SHARED_FILE) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(SHARED_LINK)"
	printf '%s\n' "prefix=$(PREFIX)" "libdir=$(LIBDIR)" "includedir=$(INCLUDEDIR)" '' \
	    'Name: buddy' 'Description: A buddy-system memory allocator' 'Version: $(VERSION)' \
	    'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lbuddy' > $(BUILD)/buddy.pc
	install -m 644 $(BUILD)/buddy.pc "$(DESTDIR)$(LIBDIR)/pkgconfig"

uninstall: ## remove what install put there
	rm -f "$(DESTDIR)$(BINDIR)/memtest" "$(DESTDIR)$(MANDIR)/man1/memtest.1" \
	    "$(DESTDIR)$(INCLUDEDIR)/BuddyAllocator.h" "$(DESTDIR)$(RECORDERDIR)/libbuddy-record.so" \
	    "$(DESTDIR)$(INCLUDEDIR)/ExactAllocator.h" "$(DESTDIR)$(LIBDIR)/libbuddy-malloc.so" \
	    $(foreach file,$(notdir $(LIBRARIES)) $(SONAME) $(SHARED_LINK) pkgconfig/buddy.pc, \
	        "$(DESTDIR)$(LIBDIR)/$(file)")
	if [ -d "$(DESTDIR)$(RECORDERDIR)" ]; then rmdir "$(DESTDIR)$(RECORDERDIR)"; fi

SOURCES := README.md makefile main.c BuddyAllocator.[ch] Ackerman.[ch] .ci .clang-* .gitignore \
           analysis bench docs engines exact harness preload scripts tests workloads

dist: ## make a source tarball in build/
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/memtest-$(VERSION).tar.gz --sort=name --owner=0 --group=0 --numeric-owner \
	    --transform 's,^,memtest-$(VERSION)/,' $(SOURCES)
	@echo $(BUILD)/memtest-$(VERSION).tar.gz
