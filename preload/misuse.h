#ifndef PRELOAD_MISUSE_H
#define PRELOAD_MISUSE_H

#include "BuddyAllocator.h"

/* Prints one line about a bad pointer that `function` was given, and aborts. */
_Noreturn void die(const char *function, BuddyStatus status);

#endif
