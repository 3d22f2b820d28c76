#include "preload/segments.h"

#include "preload/directory.h"

#include <string.h>

enum {
    MODEL_SCALE = PAGE_BYTES / BUDDY_MIN_BLOCK_SIZE,
    BASE_BUDGET = 4 << 20, /* a segment, so that whole ones can go back */
    USE_DIVISOR = 16,      /* a larger heap sees larger swings */
    MAX_RETAKEN =
        (20 << 20) / PAGE_BYTES /* what a program that has shrunk for good may be left with */
};

_Atomic size_t base_budget_bytes = BASE_BUDGET;
_Atomic size_t heap_count;

/* Only the owner writes a counter, so this needs no atomic addition. A negative change wraps. */
static void add_to(_Atomic size_t *counter, size_t change) {
    POKE(*counter, PEEK(*counter) + change);
}

/* ---- Shelves -------------------------------------------------------------------------------- */

static void shelve(Space *space, Segment *segment) {
    segment->link = &space->shelves[segment->pool][segment->shelf];
    segment->next = *segment->link;
    if (segment->next != NULL) {
        segment->next->link = &segment->next;
    }
    *segment->link = segment;
}

static void unshelve(const Segment *segment) {
    *segment->link = segment->next;
    if (segment->next != NULL) {
        segment->next->link = segment->link;
    }
}

static unsigned shelf_for(size_t model_bytes) {
    return model_bytes == 0 ? 0 : (unsigned)lowest_set(model_bytes / BUDDY_MIN_BLOCK_SIZE) + 1;
}

static void reshelve(Space *space, Segment *segment) {
    const unsigned shelf = shelf_for(buddy_stats(segment->buddy).largest_free_block);
    if (shelf != segment->shelf) {
        unshelve(segment);
        segment->shelf = shelf;
        shelve(space, segment);
    }
}

/* Freeing moves a segment to a higher shelf, so going downwards meets none twice. */
void space_visit(Space *space, void (*visit)(void *context, Segment *segment), void *context) {
    for (unsigned shelf = SHELVES; shelf-- > 0;) {
        for (Pool pool = 0; pool < POOLS; pool++) {
            for (Segment *at = space->shelves[pool][shelf], *next; at != NULL; at = next) {
                next = at->next;
                visit(context, at);
            }
        }
    }
}

/* ---- Segments that come and go --------------------------------------------------------------- */

static void count_segment(Space *space, const Segment *segment, bool joins) {
    const size_t sign = joins ? 1 : SIZE_MAX;
    add_to(&space->segment_count, sign);
    add_to(&space->used_pages, sign * segment->used_pages);
    add_to(&space->kept_pages, sign * segment->kept_pages);
    space->dense_count += segment->pool == POOL_DENSE ? sign : 0;
}

static void join(Heap *heap, Segment *segment) {
    shelve(&heap->space, segment);
    count_segment(&heap->space, segment, true);
    segment->heap = heap;
}

static void leave(Space *space, const Segment *segment) {
    unshelve(segment);
    count_segment(space, segment, false);
}

void space_transfer(Heap *heap, Space *from, Segment *segment) {
    leave(from, segment);
    join(heap, segment);
}

/* It is aligned within its mapping: trimming that would leave holes between the descriptions. */
static Segment *new_description(char *start) {
    char *const pages = pages_map(sizeof(Segment) + _Alignof(Segment), 1);
    if (pages == NULL) {
        return NULL;
    }
    Segment *const segment = (Segment *)(void *)(pages + -(uintptr_t)pages % _Alignof(Segment));
    segment->start = start;
    return segment;
}

bool space_grow(Heap *heap, Pool pool) {
    Leaf *const leaf = directory_reserve();
    char *const start = leaf == NULL ? NULL : pages_map(SEGMENT_BYTES, SEGMENT_BYTES);
    Entry *const entry = leaf == NULL ? NULL : directory_enter(start, leaf);
    if (entry != NULL && entry->segment == NULL) {
        entry->segment = new_description(start);
    }
    Segment *const segment = entry == NULL ? NULL : entry->segment;
    /* Reading `heap` puts us after all that the description's last owner did. */
    if (segment == NULL || segment->heap != NULL) {
        pages_unmap(start, start == NULL ? 0 : SEGMENT_BYTES);
        return false;
    }
    segment->buddy = buddy_init_split(segment->buddy_metadata, sizeof segment->buddy_metadata,
                                      segment->model, sizeof segment->model, BUDDY_MIN_BLOCK_SIZE);
    buddy_set_merge_mode(segment->buddy, BUDDY_MERGE_EAGER);
    segment->pool = pool;
    segment->shelf = SHELVES - 1;
    segment->kept_pages = 0;
    memset(segment->dirty, 0, sizeof segment->dirty);

    /* A huge page may be mostly unused, which matters little once a heap has filled a segment. */
    segment->has_huge_pages = pool == POOL_DENSE && heap->space.dense_count > 0;
    pages_allow_huge(start, SEGMENT_BYTES, segment->has_huge_pages);
    join(heap, segment);
    return true;
}

static void unmap_segment(Space *space, Segment *segment) {
    char *const start = segment->start;
    leave(space, segment);
    pages_discard(segment->model, sizeof segment->model);
    pages_discard(segment->buddy_metadata, sizeof *segment - offsetof(Segment, buddy_metadata));
    segment->heap = NULL;
    pages_unmap(start, SEGMENT_BYTES);
}

/* ---- Taking and giving ---------------------------------------------------------------------- */

/* The bits of word `index` that stand for the pages from `first` to `end` - 1. */
static uint64_t mask_in(size_t index, size_t first, size_t end) {
    const uint64_t from_first = first > index * WORD ? -bit_at(first) : UINT64_MAX;
    return end < (index + 1) * WORD ? from_first & (bit_at(end) - 1) : from_first;
}

/* Calls `act` for each run of set bits in a word of one of the segment's maps. */
static void for_each_run(const Segment *segment, size_t index, uint64_t bits,
                         void (*act)(void *start, size_t size)) {
    while (bits != 0) {
        const uint64_t past = bits + (bits & -bits); /* the carry runs through the lowest run */
        const size_t first = lowest_set(bits);
        const size_t end = past == 0 ? WORD : lowest_set(past);
        act(segment->start + (index * WORD + first) * PAGE_BYTES, (end - first) * PAGE_BYTES);
        bits &= past;
    }
}

static void write_zeros(void *start, size_t size) {
    memset(start, 0, size);
}

static void count_use(Space *space, Segment *segment, size_t used_change, size_t kept_change) {
    segment->used_pages += used_change;
    segment->kept_pages += kept_change;
    add_to(&space->used_pages, used_change);
    add_to(&space->kept_pages, kept_change);
}

/* Returns whether all of the pages were untouched. */
static bool start_using(Space *space, Segment *segment, size_t first, size_t end, bool clear) {
    size_t were_kept = 0;
    for (size_t index = first / WORD; index * WORD < end; index++) {
        const uint64_t mask = mask_in(index, first, end);
        const uint64_t dirty = segment->dirty[index] & mask;
        for_each_run(segment, index, clear ? dirty : 0, write_zeros);
        were_kept += (size_t)__builtin_popcountll(dirty);
        segment->used[index] |= mask;
        segment->dirty[index] |= mask;
    }
    count_use(space, segment, end - first, -were_kept);
    const size_t retaken = smaller_of(end - first - were_kept, space->given_pages);
    space->given_pages -= retaken;
    space->retaken_pages += retaken;
    if (PEEK(space->used_pages) > space->peak_pages) {
        space->peak_pages = PEEK(space->used_pages);
    }
    return were_kept == 0;
}

static void stop_using(Space *space, Segment *segment, size_t first, size_t end) {
    for (size_t index = first / WORD; index * WORD < end; index++) {
        segment->used[index] &= ~mask_in(index, first, end);
    }
    count_use(space, segment, first - end, end - first);
}

static char *in_model(Segment *segment, size_t page) {
    return segment->model + page * BUDDY_MIN_BLOCK_SIZE;
}

/* The fullest segment that has room serves, so that the emptier ones can drain. */
Taken space_take(Space *space, Pool pool, size_t block_bytes, size_t pages, bool clear) {
    for (unsigned shelf = shelf_for(block_bytes / MODEL_SCALE); shelf < SHELVES; shelf++) {
        Segment *const segment = space->shelves[pool][shelf];
        if (segment != NULL) {
            const char *const block = buddy_alloc(segment->buddy, block_bytes / MODEL_SCALE);
            const size_t first = (size_t)(block - segment->model) / BUDDY_MIN_BLOCK_SIZE;
            reshelve(space, segment);
            return (Taken){segment->start + first * PAGE_BYTES,
                           start_using(space, segment, first, first + pages, clear)};
        }
    }
    return (Taken){NULL, false};
}

bool space_extend(Space *space, Segment *segment, const char *start, size_t pages,
                  size_t new_pages) {
    const size_t first = page_in_segment(start);
    if (new_pages * BUDDY_MIN_BLOCK_SIZE >
        buddy_usable_size(segment->buddy, in_model(segment, first))) {
        return false;
    }
    start_using(space, segment, first + pages, first + new_pages, false);
    return true;
}

void space_give(Space *space, Segment *segment, const char *start, size_t pages) {
    const size_t first = page_in_segment(start);
    stop_using(space, segment, first, first + pages);
    buddy_free(segment->buddy, in_model(segment, first));
    reshelve(space, segment);
}

/* ---- Giving back ---------------------------------------------------------------------------- */

static void discard_kept(Space *space, Segment *segment) {
    if (segment->has_huge_pages) { /* or the kernel would fill the holes again */
        segment->has_huge_pages = false;
        pages_allow_huge(segment->start, SEGMENT_BYTES, false);
    }
    for (size_t index = 0; index < SEGMENT_PAGES / WORD; index++) {
        for_each_run(segment, index, segment->dirty[index] & ~segment->used[index], pages_discard);
        segment->dirty[index] = segment->used[index];
    }
    count_use(space, segment, 0, -segment->kept_pages);
}

typedef struct Shedding {
    Space *space;
    size_t kept_pages; /* the aim */
} Shedding;

static void shed_segment(void *context, Segment *segment) {
    const Shedding *const shedding = context;
    if (segment->kept_pages != 0 && PEEK(shedding->space->kept_pages) > shedding->kept_pages) {
        shedding->space->given_pages += segment->kept_pages;
        if (segment->used_pages == 0) {
            unmap_segment(shedding->space, segment);
        } else {
            discard_kept(shedding->space, segment);
        }
    }
}

/* The emptiest segments go first. Going a quarter below the budget makes the next time wait. */
static void shed(Space *space, size_t budget_pages) {
    if (PEEK(space->kept_pages) > budget_pages) {
        space_visit(space, shed_segment, &(Shedding){space, budget_pages - budget_pages / 4});
    }
}

static size_t budget_with(const Space *space, size_t retaken_pages) {
    return PEEK(base_budget_bytes) / PAGE_BYTES / PEEK(heap_count) +
           PEEK(space->used_pages) / USE_DIVISOR + retaken_pages;
}

/* A heap that has retaken more than it ever held swings as a habit, and may keep it all. */
void space_settle(Space *space) {
    const bool swings = space->retaken_pages > space->peak_pages;
    shed(space, budget_with(space, smaller_of(space->retaken_pages,
                                              swings ? space->peak_pages : MAX_RETAKEN)));
}

void space_settle_idle(Space *space) {
    shed(space,
         budget_with(space, smaller_of(space->retaken_pages, MAX_RETAKEN) / PEEK(heap_count)));
}

bool space_trim(Space *space) {
    const bool any = PEEK(space->kept_pages) != 0;
    shed(space, 0);
    space->peak_pages = space->given_pages = space->retaken_pages = 0;
    return any;
}
