/* A process whose stack cannot grow gets SIGSEGV, and would end without a word. */
#ifndef HARNESS_BASE_STACK_H
#define HARNESS_BASE_STACK_H

#include <stdbool.h>

/* From now on, running out of stack ends the process with a message and STATUS_FAILED. Returns
 * false, and says why, if `ulimit -s` is too low to start. Call it first in main. */
bool guard_stack(void);

#endif
