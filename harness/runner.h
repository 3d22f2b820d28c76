/* Turns options into jobs and runs them. */
#ifndef HARNESS_RUNNER_H
#define HARNESS_RUNNER_H

#include "harness/messages.h"
#include "harness/options.h"

ExitStatus run_all(Options *options);

#endif
