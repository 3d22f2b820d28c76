#include "tests/support/require.h"

#include <stdio.h>
#include <stdlib.h>

void requirement_failed(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
    abort();
}
