#include "grader/native/host/guest.h"

#include "grader/native/host/survey.h"

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

Guest guest;

static void *(*create)(size_t basic_block_size, size_t memory_size);
static void (*destroy)(void *allocator);

static bool find(void *pointer, const char *name) {
    return (*(void **)pointer = dlsym(guest.library, name)) != NULL;
}

const char *guest_load(void) {
    guard_beat(); /* dlopen runs the submission's static constructors */
    guest.library = dlopen(library_path, RTLD_NOW);
    guard_beat();
    const bool found = guest.library != NULL && find(&guest.system, "subject_system") &&
                       find(&create, "subject_create") && find(&destroy, "subject_destroy") &&
                       find(&guest.alloc, "subject_alloc") && find(&guest.free, "subject_free");
    return found ? NULL : dlerror();
}

void guest_load_once(void) {
    const char *const problem = guest.library == NULL ? guest_load() : NULL;
    if (problem != NULL) {
        snprintf(watch->got, TEXT_BYTES, "code that cannot be loaded: %s", problem);
        conclude(VERDICT_OTHER);
    }
}

static uint32_t declared_size(const char *name) {
    guest_load_once();
    const size_t *const size = dlsym(guest.library, name);
    return size != NULL ? (uint32_t)*size : 0;
}

Sizes fixed_sizes(void) {
    return (Sizes){declared_size("subject_block_size"), declared_size("subject_memory_size")};
}

void guest_unload(void) {
    guest.system = NULL;
    guard_beat();
    dlclose(guest.library);
    guard_beat();
    guest.library = NULL;
}

static void take_for_arena(const Region *region) {
    guest.arena = (Region){0};
    if (region != NULL) {
        guest.arena = *region;
    }
    watch->arena_bytes = guest.arena.size;
    watch->arena_start = (uintptr_t)guest.arena.start;
}

bool guest_create(size_t basic_block_size, size_t memory_size) {
    guest.system->memory_size = memory_size;
    guard_beat();
    guest.allocator = create(basic_block_size, memory_size);
    guard_beat();
    guest.system->phase = PHASE_CALL;
    guest.origin = NULL;
    guest.lowest = UINTPTR_MAX;
    guest.highest = 0;
    watch->was_denied = guest.system->was_denied;
    take_for_arena(likeliest_arena());
    return guest.allocator != NULL;
}

void guest_destroy(void) {
    guard_beat();
    destroy(guest.allocator);
    guard_beat();
}

ptrdiff_t guest_offset(const void *block) {
    if (guest.origin == NULL) {
        const Region *const home = region_near(block);
        take_for_arena(home != NULL ? home : likeliest_arena());
        guest.origin = guest.arena.size != 0 ? guest.arena.start : block;
    }
    return (ptrdiff_t)((uintptr_t)block - (uintptr_t)guest.origin);
}

/* We cannot see the bounds of an arena that is a static array. So we check only that all its blocks
 * lie within the memory size, rounded up to a power of two, of each other. */
static bool fits_static_arena(uintptr_t start, size_t size) {
    guest.lowest = start < guest.lowest ? start : guest.lowest;
    guest.highest = start + size > guest.highest ? start + size : guest.highest;
    return guest.highest - guest.lowest <= power_above(guest.system->memory_size);
}

Verdict judge_bounds(const void *start, size_t size) {
    const Region *const home = region_around(start);
    if (home == NULL) {
        const bool is_static =
            guest.arena.size < guest.system->memory_size && arena_near(start) == NULL;
        return is_static && fits_static_arena((uintptr_t)start, size) ? VERDICT_SOUND
                                                                      : VERDICT_OUTSIDE;
    }
    if (home->phase != PHASE_CREATE && home->size < guest.system->memory_size / 2) {
        return VERDICT_FROM_MALLOC;
    }
    return region_holds(home, start, size) ? VERDICT_SOUND : VERDICT_OUTSIDE;
}

void guest_note_fault(const void *address) {
    watch->was_denied = guest.system != NULL && guest.system->was_denied;
    const Region *const arena =
        guest.origin != NULL ? region_around(guest.origin) : likeliest_arena();
    if (arena != NULL && (uintptr_t)address > SLACK_BYTES) {
        watch->has_touched = true;
        watch->touched = (int64_t)((uintptr_t)address - (uintptr_t)arena->start);
        watch->arena_bytes = arena->size;
        watch->arena_start = (uintptr_t)arena->start;
    }
}

void *take_pages(size_t size) {
    void *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) {
        perror("grader");
        exit(EXIT_FAILURE);
    }
    return pages;
}

void *share_pages(size_t size) {
    void *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return pages != MAP_FAILED ? pages : NULL;
}

bool region_holds(const Region *region, const void *start, size_t size) {
    const uintptr_t offset = (uintptr_t)start - (uintptr_t)region->start;
    return offset <= region->size && size <= region->size - offset;
}

const Region *region_around(const void *address) {
    for (size_t index = 0; guest.system != NULL && index < guest.system->region_count; index++) {
        if (region_holds(&guest.system->regions[index], address, 1)) {
            return &guest.system->regions[index];
        }
    }
    return NULL;
}

const Region *arena_near(const void *address) {
    for (size_t index = 0; guest.system != NULL && index < guest.system->region_count; index++) {
        const Region *const region = &guest.system->regions[index];
        if ((uintptr_t)address - (uintptr_t)region->mapping < region->mapping_size) {
            return region;
        }
    }
    return NULL;
}

/* Picks the nearest region rather than the first match. Small regions lie so close together that
 * index -1 of one array can fall in the slack after another. */
const Region *region_near(const void *address) {
    enum { NEAR_BYTES = 64 };
    const Region *nearest = NULL;
    size_t least = NEAR_BYTES;
    for (size_t index = 0; index < guest.system->region_count; index++) {
        const Region *const region = &guest.system->regions[index];
        const uintptr_t at = (uintptr_t)address, start = (uintptr_t)region->start;
        const size_t distance = at < start                  ? start - at
                                : at < start + region->size ? 0
                                                            : at - start - region->size + 1;
        if (distance < least && (distance == 0 || region->slack != 0)) {
            least = distance;
            nearest = region;
        }
    }
    return nearest != NULL ? nearest : arena_near(address);
}

/* The arena is probably the smallest region that holds the memory size, or else the largest region.
 * With a tiny memory size, the allocator's own struct may be larger than its arena. */
static bool is_likelier(const Region *one, const Region *other) {
    const size_t memory = guest.system->memory_size;
    const bool are_both_enough = one->size >= memory && other->size >= memory;
    return are_both_enough ? one->size < other->size : one->size > other->size;
}

const Region *likeliest_arena(void) {
    const Region *best = NULL;
    for (size_t index = 0; guest.system != NULL && index < guest.system->region_count; index++) {
        const Region *const region = &guest.system->regions[index];
        if (region->mapping != NULL && (best == NULL || is_likelier(region, best))) {
            best = region;
        }
    }
    return best;
}
