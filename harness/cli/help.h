#ifndef HARNESS_CLI_HELP_H
#define HARNESS_CLI_HELP_H

#include "harness/base/status.h"

ExitStatus print_help(void);
ExitStatus print_version(const char *version);

#endif
