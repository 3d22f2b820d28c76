#include "preload/supply.h"

#include "preload/directory.h"
#include "preload/heaps.h"
#include "preload/mail.h"
#include "preload/runs.h"
#include "preload/slabs.h"

/* Under a limit on address space, what we keep may be just what stands in the way. */
static bool make_space(Heap *heap, size_t pages) {
    const bool hope = pool_has_hope(pages);
    if (hope) {
        heaps_gather(heap, false);
    }
    return hope;
}

/* Making way for one gives up much that is kept, so we first ask the system. */
static bool is_hopeless_giant(size_t pages) {
    return pages > MAX_KEPT_PAGES && !pool_has_hope(pages);
}

static Run *take_run(Heap *heap, Demand demand) {
    Run *run = pool_take_kept(demand);
    if (run == NULL && is_hopeless_giant(demand.pages)) {
        return NULL;
    }
    if (run == NULL) {
        heaps_make_way(heap, demand.pages);
        run = pool_take_kept(demand);
    }
    if (run == NULL && (run = pool_take_fresh(demand)) == NULL &&
        make_space(heap, demand.pages + demand.alignment / PAGE_BYTES) &&
        (run = pool_take_kept(demand)) == NULL) {
        pool_unmap_all();
        run = pool_take_fresh(demand);
    }
    return run;
}

SLOW_PATH Run *supply_run(Heap *heap, Demand demand) {
    mail_collect(heap);
    heap_lock(heap);
    Run *const run = take_run(heap, demand);
    heap_unlock(heap);
    return run;
}

static Run *take_slab_pages(Heap *heap, Demand demand) {
    Run *const run = take_run(heap, demand);
    for (size_t page = 1; run != NULL && page < run->pages; page++) {
        if (!directory_enter(run->start + page * PAGE_BYTES, run)) {
            pool_give(run);
            return NULL;
        }
    }
    return run;
}

SLOW_PATH bool supply_piece(Heap *heap, size_t size_class) {
    const Run *const last_slab = heap->cursors[size_class].slab;
    const size_t last_bytes = last_slab == NULL ? 0 : bytes_of(last_slab);
    mail_collect(heap);
    if (cursor_next_slab(heap, size_class)) {
        return true;
    }
    heap_lock(heap);
    Run *run = common_heap->listed[size_class];
    if (run != NULL) {
        slab_transfer(heap, run);
    } else if ((run = take_slab_pages(heap, slab_demand(size_class, last_bytes))) != NULL) {
        slab_make(heap, size_class, run);
    }
    const bool found = cursor_next_slab(heap, size_class);
    heap_unlock(heap);
    return found;
}

/* Moving the pages of a block needs less address space than a copy does. */
static bool grow_with_fresh_pages(Heap *heap, Run *run, size_t pages) {
    if (is_hopeless_giant(pages - run->pages)) {
        return false;
    }
    heaps_make_way(heap, pages_to_make_way_for(run, pages));
    if (pool_resize(run, pages, true)) {
        return true;
    }
    if (run->pages < MAX_SPARE_PAGES || pages_available(pages * PAGE_BYTES) ||
        !make_space(heap, pages - run->pages)) {
        return false;
    }
    pool_unmap_all();
    return pool_resize(run, pages, true);
}

/* Copying to kept pages is quicker than touching fresh ones. */
bool supply_resize(Heap *heap, Run *run, size_t pages) {
    heap_lock(heap);
    const bool done =
        pool_resize(run, pages, false) ||
        ((pages > MAX_KEPT_PAGES || runs_find(TIER_KEPT, pages, PAGE_BYTES) == NULL) &&
         grow_with_fresh_pages(heap, run, pages));
    heap_unlock(heap);
    return done;
}

bool supply_trim(void) {
    Heap *const heap = heap_open(false);
    heap_lock(heap);
    bool any = heaps_gather(heap, true);
    any |= pool_trim();
    heap_unlock(heap);
    heap_close(heap);
    return any;
}

Totals supply_totals(void) {
    Heap *const heap = heap_open(false);
    mail_collect(heap);
    heap_lock(heap);
    Totals totals = pool_totals();
    const size_t unused_bytes =
        slabs_unused_bytes(common_heap) + (heap == common_heap ? 0 : slabs_unused_bytes(heap));
    totals.used_bytes = excess_of(totals.used_bytes, unused_bytes);
    heap_unlock(heap);
    heap_close(heap);
    return totals;
}
