/* How a thread frees a piece of another heap's slab, without the lock. It sets the piece's bit in
 * `remote_frees`, and posts the slab to its heap. Whoever next works on that heap collects it. */
#include "preload/heaps.h"

/* By now the run may be another heap's, or no slab at all. That costs its collector only a look. */
static void enqueue(Run *slab) {
    if (!slab->queued && !atomic_exchange(&slab->queued, true)) {
        Heap *const owner = slab->owner;
        Heap *const heap = owner != NULL ? owner : common_heap;
        slab->next_queued = heap->queue;
        while (!atomic_compare_exchange_weak(&heap->queue, &slab->next_queued, slab)) {
        }
    }
}

void remote_free(Run *slab, size_t piece) {
    const uint64_t bit = (uint64_t)1 << piece % WORD;
    if ((atomic_fetch_or(&slab->remote_frees[piece / WORD], bit) & bit) != 0) {
        die("free", MISUSE_DOUBLE_FREE);
    }
    enqueue(slab);
}

static void collect_pieces(Heap *heap, Run *slab) {
    for (size_t index = 0; index * WORD < slab->piece_count; index++) {
        if (slab->remote_frees[index] != 0) {
            const uint64_t bits = atomic_exchange(&slab->remote_frees[index], 0);
            const uint64_t vacant = PEEK(slab->vacant[index]);
            if ((bits & vacant) != 0) { /* by two threads at the same moment */
                die("free", MISUSE_DOUBLE_FREE);
            }
            POKE(slab->vacant[index], vacant | bits);
            slab->countdown -= __builtin_popcountll(bits);
        }
    }
    if (slab->countdown <= 0) {
        slab_review(heap, slab);
    }
}

/* The flag is lowered before the bits are read, so no piece is left without one. */
void remote_collect(Heap *heap) {
    if (PEEK(heap->queue) == NULL) {
        return;
    }
    POKE(heap->neglects_queue, false);
    for (Run *slab = atomic_exchange(&heap->queue, NULL), *next; slab != NULL; slab = next) {
        next = slab->next_queued;
        slab->queued = false;
        const Heap *const owner = slab->owner;
        if (owner == heap) {
            collect_pieces(heap, slab);
        } else if (owner != NULL) {
            enqueue(slab);
        }
    }
}
