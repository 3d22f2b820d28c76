#include "grader/glue/system.h"

#include <assert.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MALLOC_ALIGNMENT = 16, SMALL_SLACK_BYTES = 64, LARGE_REGION = 4096 };

System subject_system;

/* This empty default is used if the submission has no clean-up function. */
void subject_destroy(void *allocator);
__attribute__((weak)) void subject_destroy(void *allocator) {
    (void)allocator;
}

/* The real libc functions. This library does not export its replacements, so dlsym finds libc's. */
static struct {
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    int (*posix_memalign)(void **, size_t, size_t);
    void (*free)(void *);
    void *(*mmap)(void *, size_t, int, int, int, off_t);
    int (*munmap)(void *, size_t);
} real;

#define FIND(name) (*(void **)&real.name = dlsym(RTLD_DEFAULT, #name))

__attribute__((constructor(101))) static void find_real_functions(void) {
    FIND(calloc), FIND(realloc), FIND(posix_memalign), FIND(free), FIND(mmap), FIND(munmap);
}

/* memtest makes many allocators in one process, so their leaks must not add up. */
__attribute__((destructor(101))) static void unmap_leaked_arenas(void) {
    for (size_t index = 0; index < subject_system.region_count; index++) {
        const Region region = subject_system.regions[index];
        if (region.mapping != NULL) {
            real.munmap(region.mapping, region.mapping_size);
        }
    }
}

/* ---- Regions -------------------------------------------------------------------------------- */

/* Records a region that the submission took. The table can fill up if the submission mallocs its
 * list nodes. A large region then replaces the smallest one, so that the arena is always
 * recorded. */
static void *note(Region region) {
    System *const system = &subject_system;
    region.phase = system->phase;
    region.family = system->family;
    system->was_denied |= region.start == NULL && region.size <= INT32_MAX;
    if (region.start == NULL || system->phase == PHASE_NONE) {
        return region.start;
    }
    if (system->witness != NULL) {
        system->witness(DEED_TAKE, region.start, region.size, NULL);
    }
    if (system->region_count < MAX_REGIONS) {
        system->regions[system->region_count++] = region;
    } else if (region.size >= LARGE_REGION || region.mapping != NULL) {
        Region *smallest = system->regions;
        for (Region *other = smallest; other != system->regions + MAX_REGIONS; other++) {
            smallest = other->size < smallest->size ? other : smallest;
        }
        *smallest = region;
    }
    return region.start;
}

static Region *region_at(const void *start) {
    for (size_t index = 0; index < subject_system.region_count; index++) {
        if (subject_system.regions[index].start == start) {
            return &subject_system.regions[index];
        }
    }
    return NULL;
}

/* Removes a region from the table and returns it. The result is all zeros if it was not there. */
static Region forget(const void *start) {
    Region *const place = region_at(start);
    const Region region = place != NULL ? *place : (Region){0};
    if (place != NULL) {
        *place = subject_system.regions[--subject_system.region_count];
    }
    return region;
}

static size_t round_up(size_t value, size_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}

/* Maps an arena between two inaccessible areas. Its address is the same in every run, so scores are
 * repeatable. Like malloc's, it has only the alignment that was asked for. */
static Region map_arena(size_t size, size_t alignment) {
    static uint64_t next_address = 0x2a5555555000;
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t open = round_up(size + alignment + 2 * (size_t)SLACK_BYTES, page);
    void *const hint = (void *)(uintptr_t)next_address; /* NOLINT(performance-no-int-to-ptr) */
    unsigned char *const mapping =
        real.mmap(hint, 3 * open, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED || mprotect(mapping + open, open, PROT_READ | PROT_WRITE) != 0) {
        return (Region){.size = size};
    }
    next_address += 4 * open;
    const uintptr_t first = round_up((uintptr_t)mapping + open + SLACK_BYTES + 1, alignment);
    return (Region){.start = mapping + (first - (uintptr_t)mapping),
                    .size = size,
                    .mapping = mapping,
                    .mapping_size = 3 * open};
}

/* Allocates memory for the submission. It is zeroed, as fresh memory from malloc usually is. If
 * `dirty` is set, it is filled with DIRT instead, except for the bytes that calloc must zero. */
static void *take(size_t size, size_t alignment, bool must_be_zeroed) {
    System *const system = &subject_system;
    Witness *const witness = system->witness;
    Region region = {.size = size};
    if (size > SIZE_MAX / 8 || alignment > SIZE_MAX / 8) {
        return NULL;
    }
    system->witness = NULL; /* these stores are not the submission's */
    if (system->phase == PHASE_CREATE && system->memory_size != 0 &&
        size >= system->memory_size / 2) {
        region = map_arena(size, alignment < MALLOC_ALIGNMENT ? MALLOC_ALIGNMENT : alignment);
    } else if (alignment <= MALLOC_ALIGNMENT) {
        region.slack = system->is_roomy ? SLACK_BYTES : SMALL_SLACK_BYTES;
        region.start = real.calloc(1, size + region.slack);
    } else if (real.posix_memalign((void **)&region.start, alignment, size) == 0) {
        memset(region.start, 0, size);
    }
    if (system->dirty && region.start != NULL) {
        const size_t zeroed = must_be_zeroed ? size : 0;
        memset(region.start + zeroed, DIRT, size + region.slack - zeroed);
        region.is_dirty = true;
    }
    system->witness = witness;
    return note(region);
}

/* ---- The stand-ins -------------------------------------------------------------------------- */

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

void *malloc(size_t size) {
    return take(size, MALLOC_ALIGNMENT, false);
}

void *calloc(size_t count, size_t size) {
    return size != 0 && count > SIZE_MAX / size ? NULL : take(count * size, MALLOC_ALIGNMENT, true);
}

void free(void *block) {
    if (subject_system.witness != NULL && block != NULL) {
        subject_system.witness(DEED_GIVE, block, 0, __builtin_return_address(0));
    }
    const Region region = forget(block);
    if (region.mapping != NULL) {
        real.munmap(region.mapping, region.mapping_size);
    } else {
        real.free(block);
    }
}

void *realloc(void *block, size_t size) {
    const Region *const region = region_at(block);
    if (block != NULL && region == NULL) {
        return note((Region){.start = real.realloc(block, size), .size = size});
    }
    const size_t old_size = block == NULL ? 0 : region->size;
    void *const moved = malloc(size);
    if (moved != NULL && block != NULL) {
        memcpy(moved, block, size < old_size ? size : old_size);
        free(block);
    }
    return moved;
}

void *aligned_alloc(size_t alignment, size_t size) {
    return take(size, alignment, false);
}

void *memalign(size_t alignment, size_t size);
void *memalign(size_t alignment, size_t size) {
    return aligned_alloc(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = aligned_alloc(alignment, size);
    return *block == NULL ? ENOMEM : 0;
}

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    void *const start = real.mmap(address, size, protection, flags, file, offset);
    return start == MAP_FAILED ? start : note((Region){.start = start, .size = size});
}

int munmap(void *start, size_t size) {
    forget(start);
    return real.munmap(start, size);
}

/* guard.c recognises a failed assert by finding this function's name in the backtrace. libc's own
 * function does not always appear there. */
__attribute__((noinline)) _Noreturn void subject_failed_assert(const char *condition);
void subject_failed_assert(const char *condition) {
    fprintf(stderr, "Assertion `%s' failed.\n", condition);
    abort();
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl*) */
void __assert_fail(const char *condition, const char *file, unsigned line, const char *function) {
    (void)file, (void)line, (void)function;
    subject_failed_assert(condition);
}

/* _Exit and _exit call exit instead, so that guard.c's atexit handler can report the calling
 * line. */
void _Exit(int status) { /* NOLINT(bugprone-reserved-identifier,cert-dcl*) */
    exit(status);
}

void _exit(int status) { /* NOLINT(bugprone-reserved-identifier,cert-dcl*) */
    exit(status);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
