/* The questions of -i. */
#ifndef HARNESS_CLI_PROMPT_H
#define HARNESS_CLI_PROMPT_H

#include "harness/measure/job.h"

/* Asks for n and m until it has a pair within the limits. False at 0 or q, at the end of input, or
 * on a signal. */
bool prompt_for_pair(const Sweep *sweep, Grid *grid);

#endif
