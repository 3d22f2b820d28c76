#include "tests/grader/glue/system.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* glibc's own allocator, under the names that it keeps when a program replaces malloc. */
void *libc_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *libc_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *libc_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");
void libc_free(void *block) __asm__("__libc_free");

/* A design with list nodes from malloc has many small regions. When the table is full, a large one
 * still takes the place of the newest. */
enum { MAX_REGIONS = 256, LARGE_REGION = 4096 };

Phase phase;
static Region regions[MAX_REGIONS];
static size_t region_count;

static void *note(void *start, size_t size) {
    if (phase != PHASE_NONE && start != NULL) {
        region_count -= region_count == MAX_REGIONS && size >= LARGE_REGION;
        if (region_count < MAX_REGIONS) {
            regions[region_count++] = (Region){start, size, phase};
        }
    }
    return start;
}

static void forget(const void *start) {
    for (size_t index = 0; start != NULL && index < region_count; index++) {
        if (regions[index].start == start) {
            regions[index] = regions[--region_count];
            return;
        }
    }
}

const Region *region_around(const void *address) {
    const unsigned char *const byte = address;
    for (size_t index = 0; index < region_count; index++) {
        if (byte >= regions[index].start && byte < regions[index].start + regions[index].size) {
            return &regions[index];
        }
    }
    return NULL;
}

const Region *largest_region(void) {
    const Region *largest = NULL;
    for (size_t index = 0; index < region_count; index++) {
        largest =
            largest == NULL || regions[index].size > largest->size ? &regions[index] : largest;
    }
    return largest;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

/* Zeroed, as the memory of a student's own short program would be. */
void *malloc(size_t size) {
    return note(libc_calloc(1, size), size);
}

void *calloc(size_t count, size_t size) {
    return note(libc_calloc(count, size), count * size);
}

void *realloc(void *block, size_t size) {
    forget(block);
    return note(libc_realloc(block, size), size);
}

void free(void *block) {
    forget(block);
    libc_free(block);
}

void *memalign(size_t alignment, size_t size) {
    return note(libc_memalign(alignment, size), size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = memalign(alignment, size);
    return *block == NULL ? ENOMEM : 0;
}

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    void *const start = (void *)syscall(SYS_mmap, address, size, protection, flags, file, offset);
    return start == MAP_FAILED ? start : note(start, size);
}

int munmap(void *start, size_t size) {
    forget(start);
    return (int)syscall(SYS_munmap, start, size);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
