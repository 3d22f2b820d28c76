/* Which of the chosen engines can run here, and with what geometry. */
#ifndef HARNESS_CLI_LINEUP_H
#define HARNESS_CLI_LINEUP_H

#include "harness/base/status.h"
#include "harness/cli/options.h"

/* Gives notice of what an engine rounds or cannot show. One that cannot run at all is an error if
 * it was named; if it came with `all`, it is taken out of the options with a notice. */
ExitStatus settle_lineup(Options *options);

#endif
