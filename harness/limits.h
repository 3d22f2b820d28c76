#ifndef HARNESS_LIMITS_H
#define HARNESS_LIMITS_H

#include "harness/numbers.h"

/* Whether a sweep of A(n,m) stays within the limits of stack and time. If not, it says why. */
bool sweep_is_within_limits(Range n, Range m);

#endif
