#include "preload/runs.h"

#include <string.h>

enum {
    BINS = 128,               /* the last has all runs from about 1 GiB up */
    TRIES_A_BIN = 8,          /* a bin's runs differ in length and alignment, so some may not fit */
    RECORD_CHUNK = 256 << 10, /* enough for the slabs of 40 MiB */
    RESERVED_RECORDS = 8
};

static struct {
    Run *rings[TIERS][BINS];
    Run *unused; /* a stack of records that describe nothing */
    size_t unused_count;
    char *chunk;
    size_t chunk_bytes;
} stock;

unsigned fork_generation;
size_t tier_pages[TIERS];

void runs_forget(void) {
    memset(&stock, 0, sizeof stock);
    memset(tier_pages, 0, sizeof tier_pages);
    fork_generation++;
}

/* ---- Records -------------------------------------------------------------------------------- */

void *record_alloc(size_t size) {
    static size_t length = RECORD_CHUNK;
    if (stock.chunk_bytes < size) {
        stock.chunk = pages_map(length);
        if (stock.chunk == NULL) { /* memory is short, so map as little as we can from now on */
            length = round_up(sizeof(Heap), system_page_bytes());
            stock.chunk = pages_map(length);
        }
        stock.chunk_bytes = stock.chunk == NULL ? 0 : length;
    }
    return stock.chunk == NULL ? NULL : stock.chunk + (stock.chunk_bytes -= size);
}

void run_drop(Run *run) {
    ASSERT(run->tier == TIER_NONE && PEEK(run->owner) == NULL && PEEK(run->maker) == NULL);
    run->next = stock.unused;
    stock.unused = run;
    stock.unused_count++;
}

bool runs_ready(void) {
    for (Run *run;
         stock.unused_count < RESERVED_RECORDS && (run = record_alloc(sizeof *run)) != NULL;) {
        run_drop(run);
    }
    return stock.unused_count >= RESERVED_RECORDS && directory_keep_leaf(directory_take_leaf());
}

bool runs_have_a_record(void) {
    return stock.unused_count != 0;
}

/* ---- One run -------------------------------------------------------------------------------- */

/* If the directory cannot record a free run, the only harm is that its neighbours never join it. */
Run *run_move(Run *run, char *start, size_t pages) {
    run->start = start;
    run->pages = pages;
    directory_enter(start, run);
    directory_enter(start + bytes_of(run) - 1, run);
    return run;
}

Run *run_describe(char *start, size_t pages) {
    ASSERT(stock.unused_count > 0 && pages > 0);
    Run *const run = stock.unused;
    stock.unused = run->next;
    stock.unused_count--;
    return run_move(run, start, pages);
}

Run *run_split(Run *run, size_t pages) {
    ASSERT(pages < run->pages);
    Run *const rest = run_describe(run->start + pages * PAGE_BYTES, run->pages - pages);
    run_move(run, run->start, pages);
    return rest;
}

static Run *join(Run *run, Run *next) {
    ASSERT(run->start + bytes_of(run) == next->start);
    run_drop(next);
    return run_move(run, run->start, run->pages + next->pages);
}

/* The free run whose first or last page is at an address, or NULL. */
static Run *free_run_at(const char *address) {
    Run *const run = directory_find(address);
    const bool is_free =
        run != NULL && run->tier != TIER_NONE && run->generation == fork_generation;
    return is_free && (uintptr_t)address - (uintptr_t)run->start < bytes_of(run) ? run : NULL;
}

const Run *lent_run_before(const Run *run) {
    const Run *const before = directory_find(run->start - 1);
    const bool adjoins = before != NULL && before->start + bytes_of(before) == run->start;
    return adjoins && before->tier == TIER_NONE ? before : NULL;
}

static Run *cut_down(Run *run, size_t pages, Tier tier_of_rest) {
    if (run->pages > pages) {
        runs_add(tier_of_rest, run_split(run, pages));
    }
    return run;
}

Tier run_extend(Run *run, size_t pages) {
    Run *const next = free_run_at(run->start + bytes_of(run));
    const Tier tier = next != NULL && run->pages + next->pages >= pages ? next->tier : TIER_NONE;
    if (tier != TIER_NONE) {
        cut_down(join(run, runs_remove(next)), pages, tier);
    }
    return tier;
}

/* ---- Free runs ------------------------------------------------------------------------------ */

static size_t bin_for(size_t pages) {
    return smaller_of(bin_of(pages), BINS - 1);
}

Run *runs_remove(Run *run) {
    ASSERT(run->tier != TIER_NONE && run->generation == fork_generation);
    ring_remove(&stock.rings[run->tier][bin_for(run->pages)], run);
    tier_pages[run->tier] -= run->pages;
    run->tier = TIER_NONE;
    return run;
}

/* The run goes to the front of its ring, since it is the likeliest to be in the cache. */
Run *runs_add(Tier tier, Run *run) {
    ASSERT(run->tier == TIER_NONE && run->piece_count == 0);
    Run *const before = free_run_at(run->start - 1);
    Run *const next = free_run_at(run->start + bytes_of(run));
    run = before != NULL && before->tier == tier ? join(runs_remove(before), run) : run;
    run = next != NULL && next->tier == tier ? join(run, runs_remove(next)) : run;
    const size_t bin = bin_for(run->pages);
    ring_append(&stock.rings[tier][bin], run);
    stock.rings[tier][bin] = run;
    tier_pages[tier] += run->pages;
    run->tier = tier;
    run->generation = fork_generation;
    return run;
}

static size_t pages_before_aligned(const Run *run, size_t alignment) {
    return (-(uintptr_t)run->start & (alignment - 1)) / PAGE_BYTES;
}

Run *runs_find(Tier tier, size_t pages, size_t alignment) {
    for (size_t bin = bin_for(pages); tier_pages[tier] >= pages && bin < BINS; bin++) {
        Run *run = stock.rings[tier][bin];
        for (size_t tries = 0; run != NULL && tries < TRIES_A_BIN; tries++) {
            if (run->pages >= pages_before_aligned(run, alignment) + pages) {
                return run;
            }
            run = ring_next(stock.rings[tier][bin], run);
        }
    }
    return NULL;
}

Run *runs_take(Tier tier, size_t pages, size_t alignment) {
    Run *const found = runs_find(tier, pages, alignment);
    if (found == NULL) {
        return NULL;
    }
    const size_t lead_pages = pages_before_aligned(found, alignment);
    const size_t cuts = (size_t)(lead_pages != 0) + (size_t)(found->pages != lead_pages + pages);
    if (cuts > stock.unused_count) {
        return NULL;
    }
    runs_remove(found);
    Run *const run = lead_pages == 0 ? found : run_split(found, lead_pages);
    if (run != found) {
        runs_add(tier, found);
    }
    return cut_down(run, pages, tier);
}

Run *runs_longest(Tier tier) {
    size_t bin = bin_for(tier_pages[tier]);
    while (bin > 0 && stock.rings[tier][bin] == NULL) {
        bin--;
    }
    return stock.rings[tier][bin];
}
