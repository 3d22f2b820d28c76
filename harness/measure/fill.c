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

/* Uses memcmp for speed: if the block equals itself shifted by one byte, all its bytes are the
 * same. A long block is shifted by a whole cache line instead, so that both pointers are aligned
 * alike. */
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
