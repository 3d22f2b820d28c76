/* glibc's functions for looking at the heap and tuning it. Without ours, a program would get those
 * of glibc's unused heap. */
#include "preload/supply.h"

#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>

#ifdef __GLIBC__

#if !__GLIBC_PREREQ(2, 33)
struct mallinfo2 {
    size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};
struct mallinfo2 mallinfo2(void);
#endif

static struct mallinfo2 take_stock(void) {
    const Totals totals = supply_totals();
    return (struct mallinfo2){.arena = totals.arena_bytes,
                              .hblks = totals.giant_count,
                              .hblkhd = totals.giant_bytes,
                              .uordblks = totals.used_bytes,
                              .fordblks = totals.arena_bytes - totals.used_bytes,
                              .keepcost = totals.kept_bytes};
}

static int as_int(size_t value) {
    return (int)smaller_of(value, INT_MAX);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

struct mallinfo2 mallinfo2(void) {
    return take_stock();
}

struct mallinfo mallinfo(void) {
    const struct mallinfo2 stock = take_stock();
    return (struct mallinfo){.arena = as_int(stock.arena),
                             .hblks = as_int(stock.hblks),
                             .hblkhd = as_int(stock.hblkhd),
                             .uordblks = as_int(stock.uordblks),
                             .fordblks = as_int(stock.fordblks),
                             .keepcost = as_int(stock.keepcost)};
}

/* Writing is a point at which a thread can be cancelled, and malloc_stats must not be one. */
void malloc_stats(void) {
    const struct mallinfo2 stock = take_stock();
    int state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    fprintf(stderr,
            "buddy-malloc, with mappings:\nsystem bytes     = %10zu\nin use bytes     = %10zu\n"
            "kept bytes       = %10zu\nmmap regions     = %10zu\nmmap bytes       = %10zu\n",
            stock.arena + stock.hblkhd, stock.uordblks + stock.hblkhd, stock.keepcost, stock.hblks,
            stock.hblkhd);
    pthread_setcancelstate(state, NULL);
}

/* `pad` is room to leave at the top of glibc's heap. Ours has no top. */
int malloc_trim(size_t pad) {
    (void)pad;
    return supply_trim();
}

/* The other parameters are about glibc's own design. Like glibc, we accept what we do not know. */
int mallopt(int parameter, int value) {
    if (parameter == M_TRIM_THRESHOLD) {
        base_budget_pages = (value < 0 ? SIZE_MAX : (size_t)value) / PAGE_BYTES;
    }
    return 1;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

#endif
