#include "preload/mappings.h"

#include "preload/pages.h"

#include <sys/mman.h>

typedef struct Mapping {
    void *start;
    size_t size;
} Mapping;

/* The kernel allows a process about this many mappings, unless they adjoin. At 4 MiB each that is
 * 256 GiB; the table's pages are touched only as it fills. */
enum { MAX_MAPPINGS = 1 << 16 };

Lock mappings_lock;
static Mapping mappings[MAX_MAPPINGS];
static size_t mapping_count;

/* A search is short beside the system call that goes with it. */
static Mapping *find(const void *block) {
    for (size_t index = mapping_count; index-- > 0;) {
        if (mappings[index].start == block) {
            return &mappings[index];
        }
    }
    return NULL;
}

void *mappings_alloc(size_t alignment, size_t size) {
    const size_t slack = alignment > page_size() ? alignment - page_size() : 0;
    if (size > PTRDIFF_MAX - slack) {
        return NULL;
    }
    size = round_up(size + (size == 0), page_size());
    char *const start = pages_map(size + slack);
    if (start == NULL) {
        return NULL;
    }
    const size_t lead = round_up((uintptr_t)start, alignment) - (uintptr_t)start;
    pages_unmap(start, lead);
    pages_unmap(start + lead + size, slack - lead);
    const bool taken = lock_take(&mappings_lock);
    const bool listed = mapping_count < MAX_MAPPINGS;
    if (listed) {
        mappings[mapping_count++] = (Mapping){start + lead, size};
    }
    lock_release(&mappings_lock, taken);
    if (!listed) {
        pages_unmap(start + lead, size);
    }
    return listed ? start + lead : NULL;
}

size_t mappings_usable_size(const void *block) {
    const bool taken = lock_take(&mappings_lock);
    const Mapping *const mapping = find(block);
    const size_t size = mapping == NULL ? 0 : mapping->size;
    lock_release(&mappings_lock, taken);
    return size;
}

void *mappings_realloc(void *block, size_t size) {
    const bool taken = lock_take(&mappings_lock);
    Mapping *const mapping = size > PTRDIFF_MAX ? NULL : find(block);
    size = round_up(size, page_size());
    void *const moved =
        mapping == NULL ? MAP_FAILED : mremap(block, mapping->size, size, MREMAP_MAYMOVE);
    if (mapping != NULL && moved != MAP_FAILED) {
        *mapping = (Mapping){moved, size};
    }
    lock_release(&mappings_lock, taken);
    return moved == MAP_FAILED ? NULL : moved;
}

bool mappings_free(void *block) {
    const bool taken = lock_take(&mappings_lock);
    Mapping *const mapping = find(block);
    const size_t size = mapping == NULL ? 0 : mapping->size;
    if (mapping != NULL) {
        *mapping = mappings[--mapping_count];
    }
    lock_release(&mappings_lock, taken);
    pages_unmap(block, size);
    return size != 0;
}
