#include "engines/malloc_size.h"

#ifdef __APPLE__
#include <malloc/malloc.h>
#else
#define malloc_size(block) ((void)(block), 0)
#endif

size_t size_of_malloc_block(const void *block) {
    return malloc_size(block);
}
