/* The workload that tests your allocator. Leave this module as it is. */
#ifndef ACKERMAN_H
#define ACKERMAN_H

#include "BuddyAllocator.h"

#include <stdbool.h>

/* Asks for n and m until it reads a 0, and computes Ackermann's function A(n,m). Each call takes a
 * block of random size, fills it, and checks it before it frees it. False if a block changed. */
bool ackerman_test(BuddyAllocator *allocator);

#endif
