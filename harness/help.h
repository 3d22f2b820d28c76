#ifndef HARNESS_HELP_H
#define HARNESS_HELP_H

#include "harness/messages.h"

ExitStatus print_help(void);
ExitStatus print_version(void);

#endif
