#include "engines/arena.h"

#include <stdlib.h>

enum { PAGE_BYTES = 4096 };

unsigned char *arena_create(size_t size) {
    void *arena = NULL;
    return posix_memalign(&arena, PAGE_BYTES, size) == 0 ? arena : NULL;
}

const char *arena_round_to_power_of_two(Geometry *geometry) {
    if (geometry->memory_size > SIZE_MAX / 4) {
        return "the memory is too large to round up to a power of two";
    }
    geometry->memory_size = two_to(ceil_log2(geometry->memory_size));
    return NULL;
}
