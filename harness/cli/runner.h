/* Turns options into jobs and runs them. */
#ifndef HARNESS_CLI_RUNNER_H
#define HARNESS_CLI_RUNNER_H

#include "harness/base/status.h"
#include "harness/cli/options.h"

ExitStatus run_all(Options *options);

#endif
