/* Which of the chosen engines can run here, and with what geometry. */
#ifndef HARNESS_CLI_LINEUP_H
#define HARNESS_CLI_LINEUP_H

#include "harness/base/status.h"
#include "harness/cli/options.h"

/* Prints a notice if an engine rounds a size or has no arena to show. An engine that cannot run is
 * an error if -e named it. If it came with `all`, it is dropped with a notice. */
ExitStatus settle_lineup(Options *options);

#endif
