#include "preload/runs.h"

#include "preload/directory.h"

enum {
    BINS = 128,              /* the last has all runs from about 1 GiB up */
    TRIES_A_BIN = 8,         /* its runs differ in length and alignment, so some may not do */
    RECORD_CHUNK = 256 << 10 /* enough for the slabs of 40 MiB */
};

typedef struct Bins {
    Run *rings[BINS];
    uint64_t filled[BINS / WORD];
    size_t pages;
} Bins;

static struct Stock {
    Bins tiers[TIERS];
    Run *unused; /* a stack of those that describe nothing */
    char *chunk;
    size_t chunk_bytes;
    unsigned era;
} stock;

void runs_forget(void) {
    stock = (struct Stock){.era = stock.era + 1};
}

/* ---- Records -------------------------------------------------------------------------------- */

void *record_alloc(size_t size) {
    if (stock.chunk_bytes < size) {
        char *const chunk = pages_map(RECORD_CHUNK);
        if (chunk == NULL) {
            return NULL;
        }
        stock.chunk = chunk;
        stock.chunk_bytes = RECORD_CHUNK;
    }
    stock.chunk_bytes -= size;
    return stock.chunk + stock.chunk_bytes;
}

static void drop(Run *run) {
    run->next = stock.unused;
    stock.unused = run;
}

/* Only joining reads the entry of the last page, so we can do without it. */
static void enter_end(Run *run) {
    directory_enter(run->start + bytes_of(run) - 1, run);
}

static Run *describe(char *start, size_t pages) {
    Run *const run = stock.unused != NULL ? stock.unused : record_alloc(sizeof *run);
    if (run == NULL) {
        return NULL;
    }
    stock.unused = run->next;
    if (!directory_enter(start, run)) {
        drop(run);
        return NULL;
    }
    run->start = start;
    run->pages = pages;
    enter_end(run);
    return run;
}

/* ---- One run -------------------------------------------------------------------------------- */

Run *run_map(size_t pages) {
    char *const start = pages_map(pages * PAGE_BYTES);
    Run *const run = start == NULL ? NULL : describe(start, pages);
    if (start != NULL && run == NULL) {
        pages_unmap(start, pages * PAGE_BYTES);
    }
    return run;
}

void run_unmap(Run *run) {
    pages_unmap(run->start, bytes_of(run));
    drop(run);
}

bool run_remap(Run *run, size_t pages) {
    char *const start =
        directory_reserve() ? pages_remap(run->start, bytes_of(run), pages * PAGE_BYTES) : NULL;
    if (start != NULL) {
        run->start = start;
        run->pages = pages;
        directory_enter(start, run);
        enter_end(run);
    }
    return start != NULL;
}

Run *run_split(Run *run, size_t pages) {
    Run *const rest = describe(run->start + pages * PAGE_BYTES, run->pages - pages);
    if (rest != NULL) {
        run->pages = pages;
        enter_end(run);
    }
    return rest;
}

static bool is_free(const Run *run) {
    return run != NULL && run->tier != TIER_NONE && run->era == stock.era;
}

static Run *free_after(const Run *run) {
    const char *const end = run->start + bytes_of(run);
    Run *const next = directory_find(end);
    return is_free(next) && next->start == end ? next : NULL;
}

static Run *free_before(const Run *run) {
    Run *const before = directory_find(run->start - 1);
    return is_free(before) && before->start + bytes_of(before) == run->start ? before : NULL;
}

static void join(Run *run, Run *next) {
    run->pages += next->pages;
    drop(next);
    enter_end(run);
}

size_t run_room(const Run *run, size_t wanted_pages, bool only_kept) {
    size_t pages = 0;
    while (pages < wanted_pages && (run = free_after(run)) != NULL &&
           (!only_kept || run->tier == TIER_KEPT)) {
        pages += run->pages;
    }
    return smaller_of(pages, wanted_pages);
}

/* Leaves a run that has come out of a tier its first `pages`, if a record can be had. */
static void return_rest(Run *run, size_t pages, Tier tier) {
    Run *const rest = run->pages > pages ? run_split(run, pages) : NULL;
    if (rest != NULL) {
        runs_add(tier, rest);
    }
}

void run_extend(Run *run, size_t pages) {
    for (Run *next; run->pages < pages && (next = free_after(run)) != NULL;) {
        const Tier tier = next->tier;
        runs_remove(next);
        join(run, next);
        return_rest(run, pages, tier);
    }
}

/* ---- Free runs ------------------------------------------------------------------------------ */

static size_t bin_for(size_t pages) {
    return smaller_of(bin_of(pages), BINS - 1);
}

void runs_remove(Run *run) {
    Bins *const bins = &stock.tiers[run->tier];
    const size_t bin = bin_for(run->pages);
    ring_remove(&bins->rings[bin], run);
    bins->filled[bin / WORD] &= bins->rings[bin] == NULL ? ~bit_at(bin) : UINT64_MAX;
    bins->pages -= run->pages;
    run->tier = TIER_NONE;
}

/* It goes to the front of its ring, since it is the likeliest to be in the cache. */
Run *runs_add(Tier tier, Run *run) {
    Run *const before = free_before(run);
    Run *const next = free_after(run);
    if (before != NULL && before->tier == tier) {
        runs_remove(before);
        join(before, run);
        run = before;
    }
    if (next != NULL && next->tier == tier) {
        runs_remove(next);
        join(run, next);
    }
    Bins *const bins = &stock.tiers[tier];
    const size_t bin = bin_for(run->pages);
    ring_append(&bins->rings[bin], run);
    bins->rings[bin] = run;
    bins->filled[bin / WORD] |= bit_at(bin);
    bins->pages += run->pages;
    run->tier = tier;
    run->era = stock.era;
    return run;
}

/* The first bin from `bin` up that has a run, or BINS. */
static size_t next_filled(const Bins *bins, size_t bin) {
    for (; bin < BINS; bin = round_up(bin + 1, WORD)) {
        const uint64_t ahead = bins->filled[bin / WORD] >> bin % WORD;
        if (ahead != 0) {
            return bin + lowest_set(ahead);
        }
    }
    return BINS;
}

static size_t pages_before_aligned(const Run *run, size_t alignment) {
    return (-(uintptr_t)run->start & (alignment - 1)) / PAGE_BYTES;
}

/* The last bin is searched whole: its runs are few, and nothing comes after it. */
Run *runs_find(Tier tier, size_t pages, size_t alignment) {
    const Bins *const bins = &stock.tiers[tier];
    for (size_t bin = bin_for(pages); (bin = next_filled(bins, bin)) < BINS; bin++) {
        Run *run = bins->rings[bin];
        for (size_t tries = 0; run != NULL && (tries < TRIES_A_BIN || bin == BINS - 1); tries++) {
            if (run->pages >= pages_before_aligned(run, alignment) + pages) {
                return run;
            }
            run = ring_next(bins->rings[bin], run);
        }
    }
    return NULL;
}

Run *runs_take(Tier tier, size_t pages, size_t alignment) {
    Run *run = runs_find(tier, pages, alignment);
    if (run == NULL) {
        return NULL;
    }
    runs_remove(run);
    const size_t lead_pages = pages_before_aligned(run, alignment);
    if (lead_pages != 0) {
        Run *const lead = run;
        run = run_split(lead, lead_pages);
        runs_add(tier, lead);
    }
    if (run != NULL) {
        return_rest(run, pages, tier);
    }
    if (run != NULL && run->pages != pages) {
        runs_add(tier, run);
        return NULL;
    }
    return run;
}

Run *runs_longest(Tier tier) {
    const Bins *const bins = &stock.tiers[tier];
    for (size_t word = BINS / WORD; word-- > 0;) {
        if (bins->filled[word] != 0) {
            return bins
                ->rings[word * WORD + WORD - 1 - (size_t)__builtin_clzll(bins->filled[word])];
        }
    }
    return NULL;
}

size_t runs_pages(Tier tier) {
    return stock.tiers[tier].pages;
}
