#include "preload/heaps.h"

#include "preload/mappings.h"
#include "preload/misuse.h"
#include "preload/segments.h"
#include "preload/slabs.h"

#include <pthread.h>

enum { SEGMENTS_A_REFILL = 16 }; /* collecting looks at every segment, and this spreads the cost */

_Thread_local Heap *own_heap;
static _Thread_local __attribute__((tls_model("initial-exec"))) bool thread_has_ended;

static Heap *_Atomic all_heaps;
static pthread_once_t key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool has_exit_key;

/* ---- Collecting the mail -------------------------------------------------------------------- */

static uint64_t take_bits(Bits *bits) {
    return *bits == 0 ? 0 : atomic_exchange(bits, 0);
}

static void collect_pieces(Heap *heap, Slab *slab, Bits *handed_back) {
    for (size_t index = 0; index * WORD < slab->piece_count; index++) {
        const uint64_t bits = take_bits(&handed_back[index]);
        const uint64_t vacant = PEEK(slab->vacant[index]);
        if ((bits & vacant) != 0) { /* by two threads at the same moment */
            die("free", BUDDY_DOUBLE_FREE);
        }
        if (bits != 0) {
            vacate_pieces(slab, index, vacant | bits, __builtin_popcountll(bits));
        }
    }
    if (slab->countdown <= 0) {
        slab_review(heap, slab);
    }
}

static void collect_large_blocks(Heap *heap, Segment *segment, size_t slab_index) {
    for (uint64_t bits = take_bits(segment->handed_back[slab_index]); bits != 0; bits &= bits - 1) {
        const size_t page = slab_index * SLAB_PAGES + lowest_set(bits);
        const size_t pages = PEEK(segment->block_pages[page]);
        if (pages == 0) {
            die("free", BUDDY_DOUBLE_FREE);
        }
        POKE(segment->block_pages[page], 0);
        space_give(&heap->space, segment, segment->start + page * PAGE_BYTES, pages);
    }
}

/* Each flag is lowered before what it stands for is read, so no mail is left without one. */
static void collect_segment(void *heap, Segment *segment) {
    for (uint64_t slabs = take_bits(&segment->mail); slabs != 0; slabs &= slabs - 1) {
        const size_t index = lowest_set(slabs);
        Slab *const slab = &segment->slabs[index];
        slab->has_mail = false;
        if (slab->limit != 0) {
            collect_pieces(heap, slab, segment->handed_back[index]);
        } else {
            collect_large_blocks(heap, segment, index);
        }
    }
}

static void collect(Heap *heap) {
    heap->refills = 0;
    heap->has_mail = false;
    space_visit(&heap->space, collect_segment, heap);
}

void heap_check_mail(Heap *heap) {
    if (PEEK(heap->has_mail) &&
        ++heap->refills * SEGMENTS_A_REFILL >= PEEK(heap->space.segment_count)) {
        collect(heap);
        space_settle(&heap->space);
    }
}

/* ---- Threads that come and go ---------------------------------------------------------------- */

static bool claim(Heap *heap) {
    return !heap->owned && !atomic_exchange(&heap->owned, true);
}

/* A sender that finds the heap claimed leaves its mail to us, so we look once more after leaving.
 */
static void abandon(Heap *heap) {
    do {
        if (heap->has_mail) {
            collect(heap);
        }
        space_settle_idle(&heap->space);
        heap->owned = false;
    } while (heap->has_mail && claim(heap));
}

static void end_thread(void *heap) {
    own_heap = NULL;
    thread_has_ended = true;
    heap_close(heap);
}

static void make_key(void) {
    has_exit_key = pthread_key_create(&exit_key, end_thread) == 0;
}

static Heap *adopt(void) {
    for (Heap *heap = all_heaps; heap != NULL; heap = heap->next) {
        if (claim(heap)) {
            return heap;
        }
    }
    Heap *const heap = pages_map(sizeof *heap, 1);
    if (heap != NULL) {
        slabs_start(heap);
        heap->owned = true;
        heap_count++;
        heap->next = all_heaps;
        while (!atomic_compare_exchange_weak(&all_heaps, &heap->next, heap)) {
        }
    }
    return heap;
}

Heap *heap_open(void) {
    if (own_heap != NULL) {
        return own_heap;
    }
    Heap *const heap = adopt();
    if (heap != NULL && !thread_has_ended) {
        own_heap = heap;
        pthread_once(&key_once, make_key);
        if (has_exit_key) {
            pthread_setspecific(exit_key, heap); /* which may allocate, so it comes last */
        }
    }
    return heap;
}

void heap_close(Heap *heap) {
    if (heap != own_heap) {
        slabs_retire(heap);
        abandon(heap);
    }
}

/* ---- Sending mail --------------------------------------------------------------------------- */

/* Once the bit is set, the owner may free the slab and even the segment. What follows is harmless
 * then: descriptions are never unmapped, and a flag with no mail behind it costs only a look. */
bool heap_hand_back(Segment *segment, size_t slab_index, size_t index) {
    Slab *const slab = &segment->slabs[slab_index];
    Bits *const word = &segment->handed_back[slab_index][index / WORD];
    const size_t count = slab->limit == 0 ? 0 : slab->piece_count;
    const uint64_t bit = (uint64_t)1 << index % WORD;
    if ((atomic_fetch_or(word, bit) & bit) != 0) {
        return false;
    }
    const bool first = !slab->has_mail;
    if (first) {
        slab->has_mail = true;
        segment->mail |= bit_at(slab_index);
    }
    Heap *const heap = segment->heap;
    if (heap != NULL && first && !heap->has_mail) {
        heap->has_mail = true;
    }
    /* Nobody else collects for an ended thread. A slab empties only as one of its words does. */
    if (heap != NULL && !heap->owned) {
        const uint64_t no_pieces = index / WORD == count / WORD ? -bit_at(count) : 0;
        if ((*word | slab->vacant[index / WORD] | no_pieces) == UINT64_MAX && claim(heap)) {
            abandon(heap);
        }
    }
    return true;
}

/* ---- Finding more memory -------------------------------------------------------------------- */

static void take_over_segment(void *heap, Segment *segment) {
    Heap *const from = segment->heap;
    for (Slab *slab = segment->slabs; slab != segment->slabs + SEGMENT_SLABS; slab++) {
        if (slab->limit != 0) {
            slab_transfer(heap, from, slab);
        }
    }
    space_transfer(heap, &from->space, segment);
}

static bool take_over_ended_thread(Heap *heap) {
    for (Heap *other = all_heaps; other != NULL; other = other->next) {
        if (PEEK(other->space.segment_count) != 0 && claim(other)) {
            space_visit(&other->space, take_over_segment, heap);
            abandon(other);
            collect(heap); /* the flags of its mail were raised on the other heap */
            return true;
        }
    }
    return false;
}

bool heap_make_room(Heap *heap, Pool pool) {
    if (take_over_ended_thread(heap)) {
        return true;
    }
    mappings_shed(SEGMENT_BYTES); /* so that what is kept there does not add to the peak */
    return space_grow(heap, pool);
}

static void trim_slabs(void *any, Segment *segment) {
    for (const Slab *slab = segment->slabs; slab != segment->slabs + SEGMENT_SLABS; slab++) {
        *(bool *)any |= slab_trim(slab);
    }
}

static void count_vacant_bytes(void *bytes, Segment *segment) {
    for (const Slab *slab = segment->slabs; slab != segment->slabs + SEGMENT_SLABS; slab++) {
        *(size_t *)bytes += slab_vacant_bytes(slab);
    }
}

/* Whether the caller may work on a heap, which it must then close. */
static bool can_open(Heap *heap) {
    const bool open = heap == own_heap || claim(heap);
    if (open) {
        collect(heap);
    }
    return open;
}

bool heaps_trim(void) {
    bool any = false;
    for (Heap *heap = all_heaps; heap != NULL; heap = heap->next) {
        if (can_open(heap)) {
            slabs_retire(heap);
            any |= space_trim(&heap->space);
            space_visit(&heap->space, trim_slabs, &any);
            heap_close(heap);
        }
    }
    return any;
}

HeapTotals heaps_totals(void) {
    HeapTotals totals = {0, 0, 0};
    for (Heap *heap = all_heaps; heap != NULL; heap = heap->next) {
        const bool open = can_open(heap);
        size_t vacant_bytes = 0;
        if (open) {
            space_visit(&heap->space, count_vacant_bytes, &vacant_bytes);
        }
        totals.mapped_bytes += PEEK(heap->space.segment_count) * SEGMENT_BYTES;
        totals.used_bytes += PEEK(heap->space.used_pages) * PAGE_BYTES - vacant_bytes;
        totals.kept_bytes += PEEK(heap->space.kept_pages) * PAGE_BYTES;
        if (open) {
            heap_close(heap);
        }
    }
    return totals;
}
