/* Follows each job of the engine `yours`: keeps the position, and notes what looks wrong. */
#ifndef GRADER_YOURS_OBSERVER_H
#define GRADER_YOURS_OBSERVER_H

#include "harness/measure/observer.h"

extern const Observer yours_observer;

#endif
