#ifndef HARNESS_CLI_LIMITS_H
#define HARNESS_CLI_LIMITS_H

#include "harness/base/numbers.h"

/* Whether a sweep of A(n,m) stays within the limits of stack and time. If not, it says why. */
bool sweep_is_within_limits(Range n, Range m);

#endif
