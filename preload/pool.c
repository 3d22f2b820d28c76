#include "preload/pool.h"

#include "preload/runs.h"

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

_Atomic size_t base_budget_pages = BASE_BUDGET;

/* All in pages. */
static struct {
    size_t lent;    /* but not to giants */
    size_t spare;   /* of those */
    size_t peak;    /* the most that were in use at once */
    size_t given;   /* given back, and not yet taken again... */
    size_t retaken; /* ...and those that were */
    size_t dense;   /* fresh ones taken for dense slabs */
    size_t giant, giant_count;
} count;

static Run *huge_rest; /* what is left of the latest huge page */

/* ---- Counting ------------------------------------------------------------------------------- */

static size_t used_pages(void) {
    return excess_of(count.lent, count.spare);
}

static size_t kept_pages(void) {
    return runs_pages(TIER_KEPT) + count.spare;
}

static void count_loan(const Run *run, bool starts) {
    const size_t sign = starts ? 1 : SIZE_MAX; /* the product wraps */
    if (run->pages > MAX_KEPT_PAGES) {
        count.giant += sign * run->pages;
        count.giant_count += sign;
    } else {
        count.lent += sign * run->pages;
        count.peak = larger_of(count.peak, used_pages());
    }
}

/* Growing past all that it had shows that the program has moved on from its earlier swings. */
static void count_fresh(const Run *run, size_t pages) {
    if (run->pages <= MAX_KEPT_PAGES) {
        const size_t retaken = smaller_of(pages, count.given);
        count.given -= retaken;
        count.retaken = excess_of(count.retaken + retaken, pages - retaken);
    }
}

void pool_expect_calm(void) {
    count.retaken = smaller_of(count.retaken, smaller_of(count.peak, MAX_RETAKEN));
}

void pool_count_spares(size_t before, size_t now) {
    count.spare += now - before;
    count.peak = larger_of(count.peak, used_pages());
}

size_t pool_spare_pages(void) {
    return count.spare;
}

/* A program that has retaken more than it ever held swings as a habit, and may keep it all. */
static size_t budget(void) {
    const size_t most =
        count.retaken > count.peak ? count.peak + count.peak / GAPS_DIVISOR : MAX_RETAKEN;
    return PEEK(base_budget_pages) + used_pages() / USE_DIVISOR + smaller_of(count.retaken, most);
}

size_t pool_over_budget(void) {
    return excess_of(kept_pages(), budget());
}

/* Blocks of mixed sizes leave gaps between them. Below the peak those are allowed, once giving them
 * back has proved a waste. */
size_t pool_in_the_way(size_t pages) {
    const size_t gaps = used_pages() + pages > count.peak
                            ? 0
                            : smaller_of(count.retaken, count.peak / GAPS_DIVISOR);
    const size_t below_peak = pages > MAX_KEPT_PAGES
                                  ? excess_of(kept_pages(), pages) /* a giant is in no count */
                                  : excess_of(count.peak + gaps, used_pages() + pages);
    const size_t asked_for = excess_of(PEEK(base_budget_pages), BASE_BUDGET);
    const size_t in_the_way = excess_of(kept_pages(), below_peak + asked_for);
    return in_the_way > LEEWAY ? in_the_way : 0;
}

Totals pool_totals(void) {
    const size_t unlent =
        runs_pages(TIER_KEPT) + runs_pages(TIER_CLEAN) + (huge_rest == NULL ? 0 : huge_rest->pages);
    return (Totals){(count.lent + unlent) * PAGE_BYTES, used_pages() * PAGE_BYTES,
                    kept_pages() * PAGE_BYTES, count.giant_count, count.giant * PAGE_BYTES};
}

/* ---- Giving back ---------------------------------------------------------------------------- */

static void release(Run *run) {
    char *const start = run->start;
    const size_t size = bytes_of(run);
    Run *const joined = runs_add(TIER_CLEAN, run);
    if (joined->pages < MIN_UNMAPPED) {
        pages_discard(start, size);
    } else {
        runs_remove(joined);
        run_unmap(joined);
    }
}

/* The longest runs go first, as they take the fewest system calls. */
static void shed(size_t pages) {
    pages = round_up(pages, system_page_bytes() / PAGE_BYTES);
    for (Run *run; pages != 0 && (run = runs_longest(TIER_KEPT)) != NULL;) {
        runs_remove(run);
        Run *const end = run->pages > pages ? run_split(run, run->pages - pages) : NULL;
        if (end != NULL) {
            runs_add(TIER_KEPT, run);
            run = end;
        }
        pages = excess_of(pages, run->pages);
        count.given += run->pages;
        release(run);
    }
}

/* Going a quarter below the budget makes the next time wait. */
void pool_shed(void) {
    const size_t over = pool_over_budget();
    if (over != 0) {
        shed(over + budget() / 4);
    }
}

static void keep_huge_rest(void) {
    if (huge_rest != NULL) {
        runs_add(TIER_KEPT, huge_rest);
        huge_rest = NULL;
    }
}

bool pool_trim(void) {
    keep_huge_rest();
    const size_t pages = runs_pages(TIER_KEPT);
    shed(pages);
    count.peak = used_pages();
    count.given = count.retaken = count.dense = 0;
    return pages != 0;
}

/* Whether the system would give what is missing even if all that we hold were free. */
bool pool_has_hope(size_t pages) {
    const size_t missing = excess_of(pages * PAGE_BYTES, pool_totals().arena_bytes);
    return missing == 0 || pages_available(missing);
}

void pool_unmap_all(void) {
    keep_huge_rest();
    for (Run *run;
         (run = runs_longest(TIER_CLEAN)) != NULL || (run = runs_longest(TIER_KEPT)) != NULL;) {
        runs_remove(run);
        run_unmap(run);
    }
}

void pool_give(Run *run) {
    count_loan(run, false);
    if (run->pages > MAX_KEPT_PAGES) {
        release(run);
    } else {
        runs_add(TIER_KEPT, run);
    }
}

void pool_forget(void) {
    runs_forget();
    huge_rest = NULL;
    count.spare = 0;
}

/* ---- Lending -------------------------------------------------------------------------------- */

static Run *lend(Run *run, bool zeroed) {
    if (run != NULL) {
        run->zeroed = zeroed;
        count_loan(run, true);
    }
    return run;
}

static Run *cut_from_huge_rest(size_t pages) {
    Run *const run = huge_rest;
    if (run == NULL || run->pages < pages) {
        return NULL;
    }
    Run *const rest = run->pages == pages ? NULL : run_split(run, pages);
    if (run->pages != pages) {
        return NULL;
    }
    huge_rest = rest;
    return run;
}

Run *pool_take_kept(Demand demand) {
    Run *const run = runs_take(TIER_KEPT, demand.pages, demand.alignment);
    return run != NULL || !demand.dense ? lend(run, false)
                                        : lend(cut_from_huge_rest(demand.pages), true);
}

/* Small runs share a mapping, which must not get huge pages unasked: the kernel would fill up the
 * holes that we make in it. */
static Run *take_clean(Demand demand) {
    Run *run = runs_take(TIER_CLEAN, demand.pages, demand.alignment);
    if (run != NULL) {
        return run;
    }
    const size_t least =
        demand.pages + excess_of(demand.alignment, system_page_bytes()) / PAGE_BYTES;
    const size_t step = smaller_of(round_up(count.lent / 4 + 1, MIN_STEP), MAX_STEP);
    const bool shares = demand.pages <= HUGE_PAGES;
    if (!shares || step <= least || (run = run_map(step)) == NULL) {
        run = run_map(least);
    }
    if (run == NULL) {
        return NULL;
    }
    if (shares) {
        pages_allow_huge(run->start, bytes_of(run), false);
    }
    runs_add(TIER_CLEAN, run);
    return runs_take(TIER_CLEAN, demand.pages, demand.alignment);
}

/* A huge page saves 511 page faults, but counts in full at once. So only dense slabs get one, and
 * only after they have filled as much. It is allowed just for the moment of its first touch. */
static Run *take_from_new_huge_page(size_t pages) {
    keep_huge_rest();
    huge_rest = take_clean((Demand){HUGE_PAGES, (size_t)HUGE_PAGES * PAGE_BYTES, true});
    if (huge_rest != NULL) {
        pages_allow_huge(huge_rest->start, bytes_of(huge_rest), true);
        *(volatile char *)huge_rest->start = 0;
        pages_allow_huge(huge_rest->start, bytes_of(huge_rest), false);
        count_fresh(huge_rest, HUGE_PAGES);
    }
    return cut_from_huge_rest(pages);
}

Run *pool_take_fresh(Demand demand) {
    shed(pool_in_the_way(demand.pages));
    count.dense += demand.dense ? demand.pages : 0;
    Run *run =
        demand.dense && count.dense > HUGE_PAGES ? take_from_new_huge_page(demand.pages) : NULL;
    if (run == NULL && (run = take_clean(demand)) != NULL) {
        count_fresh(run, run->pages);
    }
    return lend(run, true);
}

static bool grow(Run *run, size_t pages, bool fresh, size_t in_the_way) {
    const size_t more = pages - run->pages;
    const size_t kept = run_room(run, more, true);
    const bool in_place = run_room(run, more, !fresh) == more;
    if (in_place) {
        run_extend(run, pages);
    } else if (!fresh || run->pages < MAX_SPARE_PAGES || !run_remap(run, pages)) {
        return false;
    }
    shed(excess_of(in_the_way, in_place ? kept : 0));
    count_fresh(run, in_place ? more - kept : more);
    return true;
}

bool pool_resize(Run *run, size_t pages, bool fresh) {
    const size_t in_the_way = fresh ? pool_in_the_way(pages_to_make_way_for(run, pages)) : 0;
    count_loan(run, false);
    Run *const rest = pages < run->pages ? run_split(run, pages) : NULL;
    const bool done = pages <= run->pages || grow(run, pages, fresh, in_the_way);
    count_loan(run, true);
    if (rest != NULL) {
        count_loan(rest, true);
        pool_give(rest);
    }
    return done;
}
