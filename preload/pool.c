#include "preload/pool.h"

#include "preload/lock.h"

#include <time.h>

enum {
    BASE_BUDGET = 4 * MIB_PAGES,
    USE_DIVISOR = 16,             /* the budget grows by 1/16 of the pages in use */
    MAX_RETAKEN = 20 * MIB_PAGES, /* the usual limit on what `retaken` adds to the budget */
    GAPS_DIVISOR = 4,             /* gaps between blocks may add 1/4 to the peak */
    LEEWAY = MIB_PAGES,           /* fewer kept pages than this are not worth a system call */
    MIN_STEP = MIB_PAGES,         /* the least to map at once; small, for `ulimit -l` */
    MAX_STEP = 16 * MIB_PAGES,
    MAX_SHARING = 2 * MIB_PAGES, /* a longer run shares its first mapping with no other */
    MIN_UNMAPPED = MIB_PAGES,    /* shorter holes would use up the kernel's count of mappings */
    MARGIN = MIB_PAGES / 2,      /* stays mapped after a short run, for others to join it */
    FEW_HOLES = 500,             /* up to this many holes, the pool is never called ragged */
    REVIEW_MS = 1000             /* how often pool_review_peak checks the peak */
};

Pool pool = {.base_budget = BASE_BUDGET};

/* ---- Counting ------------------------------------------------------------------------------- */

static size_t used_pages(void) {
    return excess_of(pool.lent, pool.spare);
}

static size_t kept_pages(void) {
    return tier_pages[TIER_KEPT] + pool.spare;
}

/* Counts pages as lent out, or as returned. A giant may never be touched, or be taken again and
 * again in a loop, so kept pages are given up for giants only when those pass their peak by 1/8. */
static void count_loan(size_t pages, bool starts) {
    const size_t sign = starts ? 1 : SIZE_MAX; /* the product wraps, and so subtracts */
    *(is_giant(pages) ? &pool.giant : &pool.lent) += sign * pages;
    pool.giant_count += is_giant(pages) ? sign : 0;
    pool.peak = larger_of(pool.peak, used_pages());
    pool.recent_peak = larger_of(pool.recent_peak, used_pages());
    if (pool.giant > pool.giant_peak + pool.giant_peak / 8) {
        pool.giant_peak = pool.giant;
        pool.owed = pool_in_the_way(pool.giant);
    }
}

void pool_expect_calm(void) {
    pool.retaken = smaller_of(pool.retaken, smaller_of(pool.peak, MAX_RETAKEN));
}

/* A program that has retaken more than it ever held grows and shrinks over and over, so it may
 * keep its whole peak. */
static size_t budget(void) {
    const size_t most =
        pool.retaken > pool.peak ? pool.peak + pool.peak / GAPS_DIVISOR : MAX_RETAKEN;
    return PEEK(pool.base_budget) + used_pages() / USE_DIVISOR + smaller_of(pool.retaken, most);
}

size_t pool_over_budget(void) {
    return larger_of(pool.owed, excess_of(kept_pages(), budget()));
}

/* Blocks of mixed sizes leave gaps. So a program below its peak may keep extra pages for them: as
 * many as it has had to retake, up to 1/4 of the peak. */
size_t pool_in_the_way(size_t pages) {
    const size_t gaps =
        used_pages() + pages > pool.peak ? 0 : smaller_of(pool.retaken, pool.peak / GAPS_DIVISOR);
    const size_t below_peak = excess_of(pool.peak + gaps, used_pages() + pages);
    const size_t asked_for = excess_of(PEEK(pool.base_budget), BASE_BUDGET);
    const size_t in_the_way = excess_of(kept_pages(), below_peak + asked_for);
    return in_the_way > LEEWAY ? in_the_way : 0;
}

/* The coarse clock takes a few nanoseconds, and no system call. */
static uint64_t now_ms(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

bool pool_review_is_due(void) {
    return PEEK(pool.review_ms) != 0 && now_ms() >= PEEK(pool.review_ms);
}

/* Forgets the peak if use has stayed under half of it for REVIEW_MS. That lowers the budget. */
void pool_review_peak(void) {
    const bool is_due = pool_review_is_due();
    if (is_due && pool.recent_peak < pool.peak / 2) {
        pool.peak = pool.recent_peak;
        pool.retaken = smaller_of(pool.retaken, 2 * pool.peak);
    }
    if (is_due || PEEK(pool.review_ms) == 0) {
        pool.recent_peak = used_pages();
        POKE(pool.review_ms,
             kept_pages() > BASE_BUDGET && pool.retaken != 0 ? now_ms() + REVIEW_MS : 0);
    }
}

/* ---- Giving back ---------------------------------------------------------------------------- */

bool pool_may_be_ragged(void) {
    return pool.holes > FEW_HOLES + (pool.lent + pool.giant) / SHORT_RUN_PAGES;
}

static void unmap_run(Run *run) {
    pool.holes++;
    pages_unmap(run->start, bytes_of(run));
    run_drop(run);
}

static bool follows_short_run(const Run *run) {
    const Run *const before = lent_run_before(run);
    return before != NULL && before->pages < SHORT_RUN_PAGES;
}

/* Gives a run's memory back to the system. A short run between two holes uses up one of the
 * kernel's mappings, so a margin may stay mapped after it for later ones: see starts_an_island. */
static void release(Run *run) {
    char *const start = run->start;
    char *const end = start + bytes_of(run);
    Run *const joined = runs_add(TIER_CLEAN, run);
    const size_t margin =
        pool_may_be_ragged() && follows_short_run(joined) && runs_ready() ? MARGIN : 0;
    if (joined->pages < margin + MIN_UNMAPPED) {
        pages_discard(start, (size_t)(end - start));
    } else if (margin == 0) {
        unmap_run(runs_remove(joined));
    } else {
        unmap_run(run_split(runs_remove(joined), margin));
        pages_discard(start, excess_of(smaller_of((uintptr_t)end,
                                                  (uintptr_t)joined->start + bytes_of(joined)),
                                       (uintptr_t)start));
        runs_add(TIER_CLEAN, joined);
    }
}

/* Gives back `pages` kept pages, the longest runs first, to save system calls. */
static void shed(size_t pages) {
    pages = round_up(pages, system_page_bytes() / PAGE_BYTES);
    for (Run *run; pages != 0 && (run = runs_longest(TIER_KEPT)) != NULL;) {
        runs_remove(run);
        if (run->pages > pages && runs_ready()) {
            Run *const head = run;
            run = run_split(head, head->pages - pages);
            runs_add(TIER_KEPT, head);
        }
        pages = excess_of(pages, run->pages);
        pool.given += run->pages;
        release(run);
    }
}

/* It goes a quarter below the budget, so that the next free need not shed again. */
void pool_keep_budget(void) {
    shed(pool_over_budget() == 0 ? 0 : pool_over_budget() + budget() / 4);
    pool.owed = 0;
}

bool pool_trim(bool unmap) {
    const bool any = tier_pages[TIER_KEPT] != 0;
    for (Run *run; (run = runs_longest(TIER_KEPT)) != NULL;) {
        release(runs_remove(run));
    }
    for (Run *run; unmap && (run = runs_longest(TIER_CLEAN)) != NULL;) {
        unmap_run(runs_remove(run));
    }
    pool.peak = used_pages();
    pool.giant_peak = pool.giant;
    pool.given = pool.retaken = 0;
    return any;
}

bool pool_has_hope(size_t pages) {
    const size_t held = pool.lent + pool.giant + tier_pages[TIER_KEPT] + tier_pages[TIER_CLEAN];
    const size_t missing_bytes = excess_of(pages, held) * PAGE_BYTES;
    void *const trial = pages_map(missing_bytes);
    pages_unmap(trial, missing_bytes);
    return missing_bytes == 0 || trial != NULL;
}

void pool_give(Run *run) {
    pool_withdraw_slack(run);
    count_loan(run->pages, false);
    if (!is_giant(run->pages)) {
        runs_add(TIER_KEPT, run);
        return;
    }
    lock_release();
    pages_unmap(run->start, bytes_of(run));
    lock_take();
    run_drop(run);
}

/* ---- The slack behind large blocks ----------------------------------------------------------- */

void pool_offer_slack(Run *run) {
    run->has_slack = run->pages > run->asked_pages;
    if (run->has_slack) {
        run->generation = fork_generation;
        ring_append(&pool.with_slack, run);
    }
}

void pool_withdraw_slack(Run *run) {
    if (run->has_slack && run->generation == fork_generation) {
        ring_remove(&pool.with_slack, run);
    }
    run->has_slack = false;
}

/* A run is shortened before its pages go, since a child of a fork in between may free it. */
void pool_take_slack(void) {
    for (Run *run; (run = pool.with_slack) != NULL;) {
        const size_t old_bytes = bytes_of(run);
        pool_withdraw_slack(run);
        count_loan(run->pages, false);
        count_loan(run_move(run, run->start, run->asked_pages)->pages, true);
        pages_unmap(run->start + bytes_of(run), old_bytes - bytes_of(run));
    }
}

/* ---- Lending -------------------------------------------------------------------------------- */

/* Call it before fresh pages are counted as lent, except a giant's. If they replace pages that we
 * gave back, we kept too few, so `retaken` and the budget rise. Any further ones lower it. */
static void make_way(size_t pages) {
    shed(pool_in_the_way(pages));
    const size_t retaken = smaller_of(pages, pool.given);
    pool.given -= retaken;
    pool.retaken = excess_of(pool.retaken + retaken, pages - retaken);
}

/* A shared mapping must not get huge pages: the kernel would fill up the holes that we make. */
static Run *take_mapped(Demand demand, size_t pages) {
    lock_release();
    char *const start = pages_map(pages * PAGE_BYTES);
    if (start != NULL && demand.pages <= MAX_SHARING) {
        pages_advise(start, pages * PAGE_BYTES, MADV_NOHUGEPAGE);
    }
    lock_take();
    if (start == NULL || !(runs_ready() || runs_have_a_record())) {
        pages_unmap(start, pages * PAGE_BYTES);
        return NULL;
    }
    runs_add(TIER_CLEAN, run_describe(start, pages));
    return runs_take(TIER_CLEAN, demand.pages, demand.alignment);
}

/* Short runs share a mapping, whose length grows with the heap's. */
static Run *take_fresh(Demand demand) {
    const size_t least =
        demand.pages + excess_of(demand.alignment, system_page_bytes()) / PAGE_BYTES;
    const size_t step = smaller_of(round_up(pool.lent / 4 + 1, MIN_STEP), MAX_STEP);
    Run *run = runs_take(TIER_CLEAN, demand.pages, demand.alignment);
    if (run == NULL && demand.pages <= MAX_SHARING && step > least) {
        run = take_mapped(demand, step);
    }
    return run != NULL ? run : take_mapped(demand, least);
}

/* Whether a short run would be cut from a long kept run, though a margin (see release) has room for
 * it. Once the pages around it were unmapped, it would use up a mapping by itself. */
static bool starts_an_island(Demand demand) {
    const Run *const kept = demand.pages < SHORT_RUN_PAGES && pool_may_be_ragged()
                                ? runs_find(TIER_KEPT, demand.pages, demand.alignment)
                                : NULL;
    if (kept == NULL || kept->pages < MIN_UNMAPPED || follows_short_run(kept)) {
        return false;
    }
    const Run *const clean = runs_find(TIER_CLEAN, demand.pages, demand.alignment);
    return clean != NULL && clean->pages < MARGIN + MIN_UNMAPPED;
}

/* Goes on even if runs_ready fails for lack of memory, since a free run may fit with no split. */
Run *pool_take(Demand demand, bool may_be_fresh) {
    ASSERT(lock_is_held);
    const bool is_ready = runs_ready();
    const bool giant = is_giant(demand.pages);
    const bool may_be_kept = !giant && !(is_ready && starts_an_island(demand));
    Run *const kept = may_be_kept ? runs_take(TIER_KEPT, demand.pages, demand.alignment) : NULL;
    Run *const run = kept == NULL && may_be_fresh ? take_fresh(demand) : kept;
    if (run != NULL) {
        run->zeroed = run != kept;
        if (run != kept && !giant) {
            make_way(run->pages);
        }
        count_loan(run->pages, true);
    }
    return run;
}

bool pool_resize(Run *run, size_t pages) {
    if (pages == run->pages || !runs_ready()) {
        return pages == run->pages;
    }
    const size_t old_pages = run->pages;
    if (pages < run->pages) {
        runs_add(TIER_KEPT, run_split(run, pages));
    } else if (run_extend(run, pages) == TIER_CLEAN) {
        make_way(pages - old_pages);
    }
    count_loan(old_pages, false);
    count_loan(run->pages, true);
    return run->pages == pages;
}

/* A move cannot be undone, so we first take the leaf that its new address may need. */
void pool_remap(Run *run, size_t pages) {
    Leaf *const leaf = directory_take_leaf();
    lock_release();
    char *start = leaf == NULL ? NULL : pages_remap(run->start, bytes_of(run), pages * PAGE_BYTES);
    lock_take();
    directory_keep_leaf(leaf);
    if (start != NULL) {
        pool.holes++;
        make_way(is_giant(pages) ? 0 : excess_of(pages, run->pages));
        count_loan(run->pages, false);
        count_loan(run_move(run, start, pages)->pages, true);
    }
}
