/* Remote frees: how a thread frees a piece of another heap's slab, without the lock. It sets the
 * piece's bit in `remote_frees`, and puts the slab in its heap's queue. Whoever next works on that
 * heap moves the bits to `vacant`. A slab is in at most one queue, which `queued` ensures. */
#include "preload/heaps.h"

/* The slab may change owners meanwhile, or cease to be a slab. remote_collect allows for both. */
static void enqueue(Run *slab) {
    if (!slab->queued && !atomic_exchange(&slab->queued, true)) {
        Heap *const owner = slab->owner;
        Heap *const heap = owner != NULL ? owner : &common_heap;
        slab->next_queued = heap->queue;
        while (!atomic_compare_exchange_weak(&heap->queue, &slab->next_queued, slab)) {
        }
    }
}

void remote_free(Run *slab, size_t piece) {
    const uint64_t bit = bit_at(piece);
    if ((atomic_fetch_or(&slab->remote_frees[piece / WORD], bit) & bit) != 0) {
        die("free", "double free");
    }
    enqueue(slab);
}

static void collect_pieces(Heap *heap, Run *slab) {
    for (size_t index = 0; index * WORD < slab->piece_count; index++) {
        if (slab->remote_frees[index] != 0) {
            const uint64_t bits = atomic_exchange(&slab->remote_frees[index], 0);
            const uint64_t vacant = PEEK(slab->vacant[index]);
            if ((bits & vacant) != 0) { /* by two threads at the same moment */
                die("free", "double free");
            }
            POKE(slab->vacant[index], vacant | bits);
            slab->countdown -= __builtin_popcountll(bits);
        }
    }
    if (slab->countdown <= 0) {
        slab_review(heap, slab);
    }
}

/* `queued` is cleared before the bits are read, so a later remote free queues the slab again. */
void remote_collect(Heap *heap) {
    if (PEEK(heap->queue) == NULL) {
        return;
    }
    POKE(heap->neglects_queue, false);
    for (Run *slab = atomic_exchange(&heap->queue, NULL), *next; slab != NULL; slab = next) {
        next = slab->next_queued;
        slab->queued = false;
        const Heap *const owner = slab->owner;
        if (owner == heap && heap_has(heap, slab)) {
            collect_pieces(heap, slab);
        } else if (owner != heap && owner != NULL) {
            enqueue(slab);
        }
    }
}
