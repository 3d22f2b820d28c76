#include "preload/arena.h"

#include "preload/pages.h"

enum {
    STEP = 256 << 10,     /* the size is a multiple of this */
    GROWTH_DIVISOR = 8,   /* growing by a share keeps the number of system calls logarithmic */
    METADATA_DIVISOR = 8, /* of the space; the table needs a sixteenth of the arena */
    KEPT_BYTES = 8 << 20, /* free memory that is never worth giving back */
    LARGE_ARENA = 16 << 20,
    HUGE_PAGE = 2 << 20
};

static size_t metadata_pages(size_t size) {
    return size == 0 ? 0 : round_up(buddy_metadata_size(ARENA_ALIGNMENT, size), page_size());
}

/* Maps what a larger size needs, and leaves the allocator to be told. */
static bool map_up_to(Arena *arena, size_t size) {
    const size_t mapped = metadata_pages(arena->size);
    if (size > arena->capacity || !pages_map_at(arena->memory + arena->size, size - arena->size)) {
        return false;
    }
    if (!pages_map_at(arena->metadata + mapped, metadata_pages(size) - mapped)) {
        pages_unmap(arena->memory + arena->size, size - arena->size);
        return false;
    }
    arena->size = size;
    return true;
}

bool arena_start(Arena *arena, unsigned char *space, size_t space_size) {
    const size_t metadata_size = space_size / METADATA_DIVISOR;
    *arena = (Arena){.memory = space + metadata_size, .capacity = space_size - metadata_size};
    arena->metadata = space;
    if (map_up_to(arena, STEP)) {
        arena->buddy = buddy_init_split(space, metadata_size, arena->memory, STEP, ARENA_ALIGNMENT);
    }
    return arena->buddy != NULL;
}

/* Small blocks will use all of a huge page, and it spares them 511 page faults. Large blocks are
 * often left partly untouched, and a small arena would grow by too much. */
bool arena_grow(Arena *arena, size_t size) {
    const size_t old_size = arena->size;
    const bool huge_pages = size <= ARENA_LARGE_BLOCK && old_size >= LARGE_ARENA;
    size_t step = huge_pages ? HUGE_PAGE : STEP;
    while (step < size) {
        step *= 2;
    }
    const size_t ample = round_up(old_size + old_size / GROWTH_DIVISOR, step);
    const size_t least = round_up(old_size, step) + step;
    if (!(ample > least && map_up_to(arena, ample)) && !map_up_to(arena, least)) {
        return false;
    }
    if (huge_pages) {
        pages_prefer_huge(arena->memory + old_size, arena->size - old_size);
    }
    return buddy_resize(arena->buddy, arena->size) == BUDDY_OK;
}

typedef struct Sweep {
    const Arena *arena;
    size_t end_of_use;
} Sweep;

/* A free block needs only its links, at its start, and the first of its tags; the others are 0. */
static bool discard_if_large(void *context, const BuddyBlock *block) {
    Sweep *const sweep = context;
    const size_t offset = (size_t)((unsigned char *)block->address - sweep->arena->memory);
    if (block->state != BUDDY_BLOCK_FREE) {
        sweep->end_of_use = offset + block->size;
    } else if (block->size >= ARENA_LARGE_BLOCK) {
        const size_t margin = 64; /* more than the table's own alignment */
        const size_t tags = buddy_metadata_size(ARENA_ALIGNMENT, offset) + margin;
        pages_discard(sweep->arena->memory + offset + margin, block->size - margin);
        pages_discard(sweep->arena->metadata + tags, block->size / ARENA_ALIGNMENT - 2 * margin);
    }
    return true;
}

static void give_back(Arena *arena) {
    Sweep sweep = {arena, STEP};
    buddy_merge_deferred(arena->buddy);
    buddy_walk(arena->buddy, discard_if_large, &sweep);
    const size_t size = round_up(sweep.end_of_use, STEP);
    if (size < arena->size && buddy_resize(arena->buddy, size) == BUDDY_OK) {
        pages_unmap(arena->memory + size, arena->size - size);
        pages_unmap(arena->metadata + metadata_pages(size),
                    metadata_pages(arena->size) - metadata_pages(size));
        arena->size = size;
    }
}

/* The sweep visits every block, and a program that grows again pays a fault for every page. So it
 * waits until use has fallen by three quarters, or by a fifth if that was mostly large blocks. */
void arena_review(Arena *arena) {
    const size_t in_use = buddy_bytes_in_use(arena->buddy);
    if (in_use + arena->freed_bytes > arena->peak_bytes) {
        arena->peak_bytes = in_use + arena->freed_bytes;
    }
    const size_t fall = arena->peak_bytes - in_use;
    arena->large_freed_bytes = arena->large_freed_bytes < fall ? arena->large_freed_bytes : fall;
    arena->freed_bytes = 0;
    if (fall > KEPT_BYTES + in_use / 4 + (arena->large_freed_bytes > fall / 2 ? 0 : 3 * in_use)) {
        give_back(arena);
        arena->peak_bytes = in_use;
    }
}
