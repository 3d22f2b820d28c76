#include "harness/measure/fill.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>

enum { CACHE_LINE = 64 };

unsigned char fill_for(uint64_t number) {
    return (unsigned char)(1 + number % UCHAR_MAX);
}

void fill_block(unsigned char *block, size_t size, unsigned char fill) {
    memset(block, fill, size);
}

/* At memcmp's speed: bytes that match their own shifted copy all repeat the start. Shifting long
 * blocks by a whole cache line keeps both sides aligned. */
static bool is_filled(const unsigned char *bytes, size_t size, unsigned char fill) {
    if (size <= 4 * (size_t)CACHE_LINE) {
        return size == 0 || (bytes[0] == fill && memcmp(bytes, bytes + 1, size - 1) == 0);
    }
    return bytes[0] == fill && memcmp(bytes, bytes + 1, CACHE_LINE - 1) == 0 &&
           memcmp(bytes, bytes + CACHE_LINE, size - CACHE_LINE) == 0;
}

size_t first_changed_byte(const unsigned char *block, size_t size, unsigned char fill) {
    size_t at = is_filled(block, size, fill) ? size : 0;
    while (at < size && block[at] == fill) {
        at++;
    }
    return at;
}
