#include "preload/mail.h"

#include "preload/misuse.h"
#include "preload/slabs.h"

static Heap first_common_heap;
Heap *_Atomic common_heap = &first_common_heap;

static Run redirected; /* stands in place of a heap's mail */

/* By now the run may be another heap's, or no slab at all. That costs its collector only a look. */
static void post(Run *slab) {
    if (slab->posted || atomic_exchange(&slab->posted, true)) {
        return;
    }
    Heap *heap = slab->owner;
    for (;;) {
        Run *first = heap == NULL ? &redirected : heap->mail;
        if (first == &redirected) {
            heap = common_heap;
            continue;
        }
        slab->next_mail = first;
        if (atomic_compare_exchange_weak(&heap->mail, &first, slab)) {
            return;
        }
    }
}

bool mail_send(Run *slab, size_t piece) {
    const uint64_t bit = (uint64_t)1 << piece % WORD;
    if ((atomic_fetch_or(&slab->handed_back[piece / WORD], bit) & bit) != 0) {
        return false;
    }
    post(slab);
    return true;
}

static void collect_pieces(Heap *heap, Run *slab) {
    for (size_t index = 0; index * WORD < slab->piece_count; index++) {
        if (slab->handed_back[index] != 0) {
            const uint64_t bits = atomic_exchange(&slab->handed_back[index], 0);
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
static void collect_stack(Heap *heap, Run *slab) {
    for (Run *next; slab != NULL; slab = next) {
        next = slab->next_mail;
        slab->posted = false;
        const Heap *const owner = slab->owner;
        if (owner == heap) {
            collect_pieces(heap, slab);
        } else if (owner != NULL) {
            post(slab);
        }
    }
}

void mail_collect(Heap *heap) {
    if (PEEK(heap->mail) != NULL) {
        POKE(heap->neglects_mail, false);
        collect_stack(heap, atomic_exchange(&heap->mail, NULL));
    }
}

void mail_redirect(Heap *heap) {
    collect_stack(heap, atomic_exchange(&heap->mail, &redirected));
}

void mail_reopen(Heap *heap) {
    heap->mail = NULL;
}
