/* Turns options into jobs, runs them, and sends each finished row to the outputs at once. */
#ifndef HARNESS_RUNNER_H
#define HARNESS_RUNNER_H

#include "harness/messages.h"
#include "harness/options.h"

ExitStatus run_all(const Options *options);

#endif
