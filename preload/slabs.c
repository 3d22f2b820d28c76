#include "preload/slabs.h"

enum { HEADER_BYTES = 48, SMALL_REQUEST = 1024 };

static const uint32_t slab_bytes[SLAB_KINDS] = {SMALL_SLAB, LARGE_SLAB};

struct Slab {
    uintptr_t seal;
    Slab *next, **link; /* in the list of those with room; `link` is what points here */
    uint64_t vacant;    /* a bit for each piece */
    uint32_t piece_bytes, count, kind;
};

_Static_assert(sizeof(Slab) <= HEADER_BYTES && HEADER_BYTES % ARENA_ALIGNMENT == 0, "pieces align");

static uint64_t all_pieces(const Slab *slab) {
    return ((uint64_t)1 << slab->count) - 1;
}

static void enlist(Slabs *slabs, Slab *slab) {
    slab->link = &slabs->with_room[slab->kind][slab->count];
    slab->next = *slab->link;
    if (slab->next != NULL) {
        slab->next->link = &slab->next;
    }
    *slab->link = slab;
}

static void delist(const Slab *slab) {
    *slab->link = slab->next;
    if (slab->next != NULL) {
        slab->next->link = slab->link;
    }
}

void *slabs_alloc(Slabs *slabs, Arena *arena, size_t size) {
    const uint32_t kind = size > SMALL_REQUEST;
    const uint32_t room = (slab_bytes[kind] - HEADER_BYTES) / ARENA_ALIGNMENT;
    const uint32_t count = room / (((uint32_t)size + ARENA_ALIGNMENT - 1) / ARENA_ALIGNMENT);
    Slab *slab = slabs->with_room[kind][count];
    if (slab == NULL) {
        if ((slab = arena_alloc(arena, slab_bytes[kind])) == NULL) {
            return NULL;
        }
        *slab = (Slab){seal_of(slab), NULL, NULL, 0, room / count * ARENA_ALIGNMENT, count, kind};
        slab->vacant = all_pieces(slab);
        enlist(slabs, slab);
    }
    const size_t index = (size_t)__builtin_ctzll(slab->vacant);
    if ((slab->vacant &= slab->vacant - 1) == 0) {
        delist(slab);
    }
    return (char *)slab + HEADER_BYTES + index * slab->piece_bytes;
}

/* Blocks are aligned to their size, so a piece's slab starts at one of two places. */
static Slab *slab_around(const Arena *arena, const void *piece) {
    for (unsigned kind = 0; kind < SLAB_KINDS; kind++) {
        Slab *const slab =
            (Slab *)((const char *)piece - ((uintptr_t)piece & (slab_bytes[kind] - 1)));
        if (buddy_usable_size(arena->buddy, slab) == slab_bytes[kind] &&
            slab->seal == seal_of(slab)) {
            return slab;
        }
    }
    return NULL;
}

/* The piece's bit, or 0 if no piece starts there. */
static uint64_t bit_of(const Slab *slab, const void *piece) {
    const uint32_t offset = (uint32_t)((const char *)piece - (const char *)slab - HEADER_BYTES);
    const uint32_t index = offset / slab->piece_bytes;
    return index < slab->count && offset % slab->piece_bytes == 0 ? (uint64_t)1 << index : 0;
}

size_t slabs_usable_size(const Arena *arena, const void *piece) {
    const Slab *const slab = slab_around(arena, piece);
    return slab != NULL && (bit_of(slab, piece) & ~slab->vacant) != 0 ? slab->piece_bytes : 0;
}

BuddyStatus slabs_free(Slabs *slabs, Arena *arena, void *piece) {
    Slab *const slab = slab_around(arena, piece);
    if (slab == NULL) {
        return buddy_free(arena->buddy, piece); /* which only names the misuse */
    }
    const uint64_t bit = bit_of(slab, piece);
    if ((bit & ~slab->vacant) == 0) {
        return bit == 0 ? BUDDY_INTERIOR_POINTER : BUDDY_DOUBLE_FREE;
    }
    if (slab->vacant == 0) {
        enlist(slabs, slab);
    }
    slab->vacant |= bit;
    if (slab->vacant == all_pieces(slab)) {
        const size_t size = slab_bytes[slab->kind];
        delist(slab);
        slab->seal = 0;
        buddy_free(arena->buddy, slab);
        arena_note_freed(arena, size);
    }
    return BUDDY_OK;
}
