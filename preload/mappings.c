#include "preload/mappings.h"

#include "preload/directory.h"

#include <string.h>

enum {
    KEPT_SLOTS = 32,
    MAX_KEPT_BLOCK = 32 << 20, /* glibc's limits, to which programs are used */
    MAX_BUDGET = 64 << 20,
    SIZE_BITS = 64 - (ADDRESS_BITS - PAGE_SHIFT), /* in a kept slot, beside the address */
    SPARE_DIVISOR = 4                             /* how much larger than asked a block may be */
};

typedef struct Mapping {
    char *start;
    size_t size;
} Mapping;

/* A slot is one word, so that taking it needs no lock. The counters need not agree at every moment.
 */
static _Atomic uint64_t kept[KEPT_SLOTS];
static _Atomic size_t kept_bytes, live_bytes, live_count;
static _Atomic size_t given_bytes; /* unmapped, and not yet taken again... */
static _Atomic size_t budget;      /* ...and what was */

/* ---- Live mappings -------------------------------------------------------------------------- */

/* A record is the size in pages, times MAX_LARGE / PAGE_BYTES, plus the page where it starts. */
enum { STARTS = MAX_LARGE / PAGE_BYTES };

static uint64_t record_for(Mapping mapping) {
    return (uint64_t)mapping.size / PAGE_BYTES * STARTS +
           (uintptr_t)mapping.start / PAGE_BYTES % STARTS;
}

static _Atomic uint64_t *record_in(Entry *entry, const void *start) {
    return &entry->mappings[(uintptr_t)start % SEGMENT_BYTES / MAX_LARGE];
}

size_t mappings_usable_size(const void *block) {
    Entry *const entry = directory_find(block);
    const uint64_t record = entry == NULL ? 0 : *record_in(entry, block);
    const bool starts_there = record % STARTS * PAGE_BYTES == (uintptr_t)block % MAX_LARGE;
    return starts_there ? (size_t)(record / STARTS * PAGE_BYTES) : 0;
}

static void *enter(Mapping mapping, Leaf *reserved) {
    Entry *const entry = directory_enter(mapping.start, reserved);
    if (entry != NULL) {
        *record_in(entry, mapping.start) = record_for(mapping);
        live_bytes += mapping.size;
        live_count++;
    }
    return mapping.start;
}

/* Of two threads that free the same block, only one succeeds. */
static bool withdraw(Mapping mapping) {
    uint64_t record = record_for(mapping);
    if (mapping.size == 0 ||
        !atomic_compare_exchange_strong(record_in(directory_find(mapping.start), mapping.start),
                                        &record, 0)) {
        return false;
    }
    live_bytes -= mapping.size;
    live_count--;
    return true;
}

/* ---- Kept mappings -------------------------------------------------------------------------- */

static Mapping unpack(uint64_t slot) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (Mapping){(char *)(uintptr_t)((slot >> SIZE_BITS) * PAGE_BYTES),
                     (size_t)(slot % ((uint64_t)1 << SIZE_BITS)) * PAGE_BYTES};
}

static Mapping take_slot(size_t index) {
    const Mapping mapping = unpack(kept[index] == 0 ? 0 : atomic_exchange(&kept[index], 0));
    if (mapping.size != 0) {
        kept_bytes -= mapping.size;
    }
    return mapping;
}

static void give_back(Mapping mapping) {
    pages_unmap(mapping.start, mapping.size);
    if (mapping.size <= MAX_KEPT_BLOCK) {
        POKE(given_bytes, smaller_of(PEEK(given_bytes) + mapping.size, MAX_BUDGET));
    }
}

static bool keep(Mapping mapping) {
    const uint64_t slot =
        (uint64_t)((uintptr_t)mapping.start / PAGE_BYTES) << SIZE_BITS | mapping.size / PAGE_BYTES;
    if (mapping.size > MAX_KEPT_BLOCK || kept_bytes + mapping.size > PEEK(budget)) {
        return false;
    }
    kept_bytes += mapping.size;
    for (size_t index = 0; index < KEPT_SLOTS; index++) {
        uint64_t empty = 0;
        if (atomic_compare_exchange_strong(&kept[index], &empty, slot)) {
            return true;
        }
    }
    kept_bytes -= mapping.size;
    return false;
}

/* Takes the kept mapping that is nearest to `size`, if there is one. */
static Mapping take_nearest(size_t size) {
    size_t best = 0;
    size_t least_distance = SIZE_MAX;
    for (size_t index = 0; index < KEPT_SLOTS; index++) {
        const size_t other = unpack(PEEK(kept[index])).size;
        const size_t distance = other > size ? other - size : size - other;
        if (other != 0 && distance < least_distance) {
            least_distance = distance;
            best = index;
        }
    }
    return take_slot(best);
}

bool mappings_shed(size_t bytes) {
    size_t shed = 0;
    for (size_t index = 0; index < KEPT_SLOTS && shed < bytes; index++) {
        const Mapping mapping = take_slot(index);
        give_back(mapping);
        shed += mapping.size;
    }
    return shed != 0;
}

/* ---- Allocating ----------------------------------------------------------------------------- */

static size_t mapped_size(size_t size) {
    return round_up(size > MAX_LARGE ? size : MAX_LARGE, system_page_bytes());
}

static Mapping resized(Mapping mapping, size_t size) {
    return (Mapping){pages_remap(mapping.start, mapping.size, size), size};
}

/* Even a mapping that has to grow saves the page faults of what it has. */
static Mapping reuse(size_t size, bool clear) {
    Mapping mapping = take_nearest(size);
    const size_t dirty_bytes = smaller_of(mapping.size, size);
    if (mapping.start != NULL &&
        (mapping.size < size || mapping.size > size + size / SPARE_DIVISOR)) {
        const Mapping old = mapping;
        if ((mapping = resized(old, size)).start == NULL) {
            give_back(old);
        }
    }
    if (mapping.start != NULL && clear) {
        memset(mapping.start, 0, dirty_bytes);
    }
    return mapping;
}

void *mappings_alloc(size_t alignment, size_t size, bool clear) {
    Leaf *const leaf = size > PTRDIFF_MAX ? NULL : directory_reserve();
    if (leaf == NULL) {
        return NULL;
    }
    size = mapped_size(size);
    const bool reusable = alignment <= system_page_bytes() && size <= MAX_KEPT_BLOCK;
    Mapping mapping = reusable ? reuse(size, clear) : (Mapping){NULL, 0};
    if (mapping.start == NULL) {
        mapping = (Mapping){pages_map(size, alignment), size};
        const size_t given = PEEK(given_bytes);
        if (reusable && given != 0) {
            POKE(given_bytes, given - smaller_of(given, size));
            POKE(budget, smaller_of(PEEK(budget) + size, MAX_BUDGET));
        }
    }
    return enter(mapping, leaf);
}

bool mappings_free(void *block) {
    const Mapping mapping = {block, mappings_usable_size(block)};
    const bool live = withdraw(mapping);
    if (live && !keep(mapping)) {
        give_back(mapping);
    }
    return live;
}

/* It grows with room to spare, which costs no memory and saves the next system calls. The record
 * goes first, since another thread may get the old address as soon as the mapping has moved. */
void *mappings_resize(void *block, size_t size) {
    const Mapping old = {block, mappings_usable_size(block)};
    Leaf *const leaf = size > PTRDIFF_MAX ? NULL : directory_reserve();
    if (leaf == NULL) {
        return NULL;
    }
    withdraw(old);
    const size_t ample = size > old.size ? old.size + old.size / SPARE_DIVISOR : 0;
    Mapping mapping = ample > size ? resized(old, mapped_size(ample)) : (Mapping){NULL, 0};
    mapping = mapping.start != NULL ? mapping : resized(old, mapped_size(size));
    enter(mapping.start != NULL ? mapping : old, leaf);
    return mapping.start;
}

MappingTotals mappings_totals(void) {
    return (MappingTotals){live_count, live_bytes, kept_bytes};
}
