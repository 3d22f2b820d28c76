#include "engines/malloc_size.h"

#include <malloc.h>

size_t size_of_malloc_block(const void *block) {
    return malloc_usable_size((void *)block);
}
