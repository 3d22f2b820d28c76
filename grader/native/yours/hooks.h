/* Follows each job of the engine `yours`: keeps the position, and notes what looks wrong. */
#ifndef GRADER_YOURS_HOOKS_H
#define GRADER_YOURS_HOOKS_H

#include "harness/measure/hooks.h"

extern const Hooks yours_hooks;

#endif
