/* `make run SUBMISSION=DIR` links grader/native/yours/ in place of this file. */
#include "engines/engine.h"

const Engine yours_engine = {
    .name = "yours",
    .inclusion = BY_NAME_ONLY,
    .absence = "run 'make run SUBMISSION=DIR' in the project, where DIR holds your allocator",
};
