# What depends on the system that the compiler builds for, which need not be this one.
#
# A file NAME_linux.c is for Linux alone, and NAME_portable.c stands in for it elsewhere.
# PLATFORM=portable builds on Linux as if elsewhere.

TARGET_MACROS := $(shell $(CC) $(CPPFLAGS) $(CFLAGS) -include limits.h -dM -E -x c - </dev/null 2>/dev/null | \
                         grep -ow -e __GLIBC__ -e __linux__ -e __APPLE__ -e __clang__)
PLATFORM := $(if $(filter __linux__,$(TARGET_MACROS)),linux,portable)
MAJOR    := $(firstword $(subst ., ,$(VERSION)))

ifeq ($(PLATFORM),linux)
OTHER_PLATFORM := portable
PRELOADS       := $(BUILD)/libbuddy-malloc.so $(BUILD)/libbuddy-record.so
PIC            := -fPIC -fno-semantic-interposition
SYSTEM_LIBS    := -ldl -pthread # parts of libc, which glibc kept apart until 2.34
else
OTHER_PLATFORM := linux
PRELOADS       :=
PIC            := -fPIC
endif

# Running a student's allocator needs glibc's backtrace.
CAN_HOST := $(and $(filter linux,$(PLATFORM)),$(filter __GLIBC__,$(TARGET_MACROS)))

# Debian 12's valgrind gives up on a program that has clang's DWARF 5 debugging information.
DEBUG_FORMAT := $(if $(filter __clang__,$(TARGET_MACROS)),-fdebug-default-version=4)

# The shared library's file, the name that programs ask for, and the name that the linker finds.
ifneq ($(filter __APPLE__,$(TARGET_MACROS)),)
SHARED_FILE  := libbuddy.$(VERSION).dylib
SONAME       := libbuddy.$(MAJOR).dylib
SHARED_LINK  := libbuddy.dylib
SHARED_FLAGS  = -shared -Wl,-install_name,"$(LIBDIR)/$(SONAME)"
else
SHARED_FILE  := libbuddy.so.$(VERSION)
SONAME       := libbuddy.so.$(MAJOR)
SHARED_LINK  := libbuddy.so
SHARED_FLAGS  = -shared -Wl,-soname,$(SONAME)
endif
