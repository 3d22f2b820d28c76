#include "preload/pool.h"

enum {
    BASE_BUDGET = 4 * MIB_PAGES,
    USE_DIVISOR = 16,             /* a larger heap sees larger swings */
    MAX_RETAKEN = 20 * MIB_PAGES, /* what a program that has shrunk for good may be left with */
    GAPS_DIVISOR = 4,             /* the share of a swinging heap that may lie between its blocks */
    LEEWAY = MIB_PAGES,           /* fewer kept pages than this are not worth a system call */
    MIN_STEP = MIB_PAGES,         /* of mapping; little enough for a tight `ulimit -l` */
    MAX_STEP = 16 * MIB_PAGES,
    MIN_UNMAPPED = MIB_PAGES,  /* shorter holes would use up the kernel's count of mappings */
    HUGE_PAGES = 2 * MIB_PAGES /* in one huge page */
};

Pool pool = {.base_budget = BASE_BUDGET};

/* ---- Counting ------------------------------------------------------------------------------- */

static size_t used_pages(void) {
    return excess_of(pool.lent, pool.spare);
}

static size_t kept_pages(void) {
    return tier_pages[TIER_KEPT] + pool.spare;
}

static void count_loan(const Run *run, bool starts) {
    const size_t sign = starts ? 1 : SIZE_MAX; /* the product wraps */
    if (run->pages > MAX_KEPT_PAGES) {
        pool.giant += sign * run->pages;
        pool.giant_count += sign;
    } else {
        pool.lent += sign * run->pages;
        pool.peak = larger_of(pool.peak, used_pages());
    }
}

/* Growing past all that it had shows that the program has moved on from its earlier swings. */
static void count_fresh(const Run *run, size_t pages) {
    if (run->pages <= MAX_KEPT_PAGES) {
        const size_t retaken = smaller_of(pages, pool.given);
        pool.given -= retaken;
        pool.retaken = excess_of(pool.retaken + retaken, pages - retaken);
    }
}

void pool_expect_calm(void) {
    pool.retaken = smaller_of(pool.retaken, smaller_of(pool.peak, MAX_RETAKEN));
}

/* A program that has retaken more than it ever held swings as a habit, and may keep it all. */
static size_t budget(void) {
    const size_t most =
        pool.retaken > pool.peak ? pool.peak + pool.peak / GAPS_DIVISOR : MAX_RETAKEN;
    return PEEK(pool.base_budget) + used_pages() / USE_DIVISOR + smaller_of(pool.retaken, most);
}

size_t pool_over_budget(void) {
    return excess_of(kept_pages(), budget());
}

/* Blocks of mixed sizes leave gaps between them. Below the peak those are allowed, once giving them
 * back has proved a waste. */
size_t pool_in_the_way(size_t pages) {
    const size_t gaps =
        used_pages() + pages > pool.peak ? 0 : smaller_of(pool.retaken, pool.peak / GAPS_DIVISOR);
    const size_t below_peak = pages > MAX_KEPT_PAGES
                                  ? excess_of(kept_pages(), pages) /* a giant is in no count */
                                  : excess_of(pool.peak + gaps, used_pages() + pages);
    const size_t asked_for = excess_of(PEEK(pool.base_budget), BASE_BUDGET);
    const size_t in_the_way = excess_of(kept_pages(), below_peak + asked_for);
    return in_the_way > LEEWAY ? in_the_way : 0;
}

/* ---- Giving back ---------------------------------------------------------------------------- */

static void release(Run *run) {
    char *const start = run->start;
    const size_t size = bytes_of(run);
    Run *const joined = runs_add(TIER_CLEAN, run);
    if (joined->pages < MIN_UNMAPPED) {
        pages_discard(start, size);
    } else {
        run_unmap(runs_remove(joined));
    }
}

/* The longest runs go first, as they take the fewest system calls. */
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

/* Going a quarter below the budget makes the next time wait. */
void pool_shed(void) {
    shed(pool_over_budget() == 0 ? 0 : pool_over_budget() + budget() / 4);
}

bool pool_trim(bool unmap) {
    const bool any = tier_pages[TIER_KEPT] + tier_pages[TIER_HUGE] != 0;
    for (Tier tier = TIER_KEPT; tier < (unmap ? TIERS : TIER_CLEAN); tier++) {
        for (Run *run; (run = runs_longest(tier)) != NULL;) {
            (unmap ? run_unmap : release)(runs_remove(run));
        }
    }
    pool.peak = used_pages();
    pool.given = pool.retaken = pool.dense = 0;
    return any;
}

bool pool_has_hope(size_t pages) {
    const size_t held = pool.lent + pool.giant + tier_pages[TIER_KEPT] + tier_pages[TIER_HUGE] +
                        tier_pages[TIER_CLEAN];
    const size_t missing_bytes = excess_of(pages, held) * PAGE_BYTES;
    void *const trial = pages_map(missing_bytes);
    pages_unmap(trial, trial == NULL ? 0 : missing_bytes);
    return missing_bytes == 0 || trial != NULL;
}

void pool_give(Run *run) {
    count_loan(run, false);
    if (run->pages > MAX_KEPT_PAGES) {
        release(run);
    } else {
        runs_add(TIER_KEPT, run);
    }
}

/* ---- Lending -------------------------------------------------------------------------------- */

/* Small runs share a mapping, which must not get huge pages unasked: the kernel would fill up the
 * holes that we make in it. */
static Run *take_clean(Demand demand) {
    Run *run = runs_take(TIER_CLEAN, demand.pages, demand.alignment);
    if (run != NULL) {
        return run;
    }
    const size_t least =
        demand.pages + excess_of(demand.alignment, system_page_bytes()) / PAGE_BYTES;
    const size_t step = smaller_of(round_up(pool.lent / 4 + 1, MIN_STEP), MAX_STEP);
    const bool shares = demand.pages <= HUGE_PAGES;
    if (!shares || step <= least || (run = run_map(step)) == NULL) {
        run = run_map(least);
    }
    if (run == NULL) {
        return NULL;
    }
    if (shares) {
        pages_advise(run->start, bytes_of(run), MADV_NOHUGEPAGE);
    }
    runs_add(TIER_CLEAN, run);
    return runs_take(TIER_CLEAN, demand.pages, demand.alignment);
}

/* A huge page saves 511 page faults, but counts in full at once. So only dense slabs get one, and
 * only after they have filled as much. It is allowed just for the moment of its first touch. */
static Run *take_fresh(Demand demand) {
    shed(pool_in_the_way(demand.pages));
    pool.dense += demand.dense ? demand.pages : 0;
    const Demand whole = {HUGE_PAGES, (size_t)HUGE_PAGES * PAGE_BYTES, true, true};
    Run *const huge = demand.dense && pool.dense > HUGE_PAGES ? take_clean(whole) : NULL;
    Run *const run = huge != NULL ? huge : take_clean(demand);
    if (run != NULL) {
        count_fresh(run, run->pages);
    }
    if (huge == NULL) {
        return run;
    }
    pages_advise(huge->start, bytes_of(huge), MADV_HUGEPAGE);
    *(volatile char *)huge->start = 0;
    pages_advise(huge->start, bytes_of(huge), MADV_NOHUGEPAGE);
    runs_add(TIER_HUGE, huge);
    return runs_take(TIER_HUGE, demand.pages, demand.alignment);
}

Run *pool_take(Demand demand, bool fresh) {
    if (!runs_ready()) {
        return NULL;
    }
    Run *const kept = runs_take(TIER_KEPT, demand.pages, demand.alignment);
    Run *run = kept == NULL && demand.dense ? runs_take(TIER_HUGE, demand.pages, PAGE_BYTES) : kept;
    if (run != NULL || (fresh && (run = take_fresh(demand)) != NULL)) {
        run->zeroed = run != kept;
        count_loan(run, true);
    }
    return run;
}

bool pool_resize(Run *run, size_t pages, bool fresh) {
    if (pages == run->pages || !runs_ready()) {
        return pages <= run->pages;
    }
    const size_t more = excess_of(pages, run->pages);
    const size_t in_the_way = pool_in_the_way(pages > MAX_KEPT_PAGES ? pages : more);
    count_loan(run, false);
    if (more == 0) {
        Run *const rest = run_split(run, pages);
        count_loan(rest, true);
        pool_give(rest);
    } else if (run_extend(run, pages) != TIER_KEPT &&
               (run->pages == pages || (fresh && run_remap(run, pages)))) {
        shed(in_the_way);
        count_fresh(run, more);
    }
    count_loan(run, true);
    return run->pages == pages;
}
