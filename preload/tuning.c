/* glibc's functions for looking at the heap and tuning it. Without ours, a program would get those
 * of glibc's unused heap. */
#include "preload/blocks.h"
#include "preload/mappings.h"
#include "preload/segments.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>

#ifdef __GLIBC__

#if !__GLIBC_PREREQ(2, 33)
struct mallinfo2 {
    size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};
struct mallinfo2 mallinfo2(void);
#endif

static struct mallinfo2 take_stock(void) {
    const HeapTotals heaps = heaps_totals();
    const MappingTotals mappings = mappings_totals();
    const size_t arena = heaps.mapped_bytes + mappings.kept_bytes;
    return (struct mallinfo2){.arena = arena,
                              .hblks = mappings.count,
                              .hblkhd = mappings.bytes,
                              .uordblks = heaps.used_bytes,
                              .fordblks = arena - smaller_of(arena, heaps.used_bytes),
                              .keepcost = heaps.kept_bytes + mappings.kept_bytes};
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

void malloc_stats(void) {
    const struct mallinfo2 stock = take_stock();
    fprintf(stderr,
            "buddy-malloc, with mappings:\nsystem bytes     = %10zu\nin use bytes     = %10zu\n"
            "kept bytes       = %10zu\nmmap regions     = %10zu\nmmap bytes       = %10zu\n",
            stock.arena + stock.hblkhd, stock.uordblks + stock.hblkhd, stock.keepcost, stock.hblks,
            stock.hblkhd);
}

/* `pad` is room to leave at the top of glibc's heap. Ours has no top. */
int malloc_trim(size_t pad) {
    (void)pad;
    return blocks_trim();
}

/* The other parameters are about glibc's own design. Like glibc, we accept what we do not know. */
int mallopt(int parameter, int value) {
    if (parameter == M_TRIM_THRESHOLD) {
        base_budget_bytes = value < 0 ? SIZE_MAX : (size_t)value;
    }
    return 1;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

#endif
