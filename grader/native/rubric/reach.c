#include "grader/native/rubric/reach.h"

#include "grader/native/rubric/trial.h"

enum { ORDERS = 32, NEIGHBOURS = 4, KEPT_ARENAS = 16 };

/* Whether the least and the greatest request that take a block of one size are served. */
typedef struct Ends {
    bool least, greatest;
} Ends;

typedef struct Reach {
    Sizes arena;
    Ends ends[ORDERS];
    unsigned orders, missing; /* how many block sizes there are, and how many no request gets */
} Reach;

static Reach known; /* all zeros if every request is made as it is */

/* The arenas that were measured. Each test has its own process, and they all share this table. */
static Reach *kept;

void reach_open(void) {
    kept = share_pages(KEPT_ARENAS * sizeof *kept);
}

static size_t least_request(Sizes arena, size_t block) {
    return block == least_block(arena) ? 1 : within(block);
}

/* ---- One request ---------------------------------------------------------------------------- */

/* Nothing is freed and any place will do, so no other mistake is taken for a size's. */
static void ask_when_new(Sizes arena, size_t size) {
    allowances = (allowances & ALLOWANCE_WASTE) | ALLOWANCE_ANY_PLACE | ALLOWANCE_ANY_ALIGNMENT |
                 ALLOWANCE_ZEROS;
    create_exactly(arena.basic, arena.memory);
    ask_only_where_there_is_room();
    plan("Asked a new allocator for up to %d blocks of %zu byte%s.", NEIGHBOURS, size,
         size == 1 ? "" : "s");
    for (int count = 0; count < NEIGHBOURS; count++) {
        take(size);
    }
    check_contents();
}

void every_size(unsigned variant) {
    static const Sizes others[] = {{BASIC, 16 * KIB},    {BASIC, 16 * KIB * KIB},
                                   {2 * BASIC, MEMORY},  {4 * BASIC, 2 * KIB * KIB},
                                   {2 * KIB, KIB * KIB}, {BASIC, 4 * MEMORY}};
    enum { OTHER_VARIANTS = 2 * sizeof others / sizeof *others };
    enum { OWN_VARIANTS = EVERY_SIZE_VARIANTS - OTHER_VARIANTS };
    if (variant >= OWN_VARIANTS) {
        const Sizes arena = sizes_like(others[(variant - OWN_VARIANTS) / 2]);
        ask_when_new(arena, variant % 2 == 0 ? 1 : within(power_below(arena.memory)));
        return;
    }
    const Sizes arena = sizes_like((Sizes){BASIC, MEMORY});
    const size_t block = least_block(arena) << variant;
    const size_t largest = power_below(arena.memory);
    ask_when_new(arena, block <= largest ? least_request(arena, block) : largest - MAX_HEADER);
}

/* ---- All requests --------------------------------------------------------------------------- */

static bool is_served(Sizes arena, size_t size) {
    return passes_in_a_copy(ask_when_new, arena, size);
}

static bool is_enough(const Reach *reach) {
    return 3 * reach->missing <= reach->orders;
}

static Reach measure_anew(Sizes arena) {
    const unsigned lowest = (unsigned)__builtin_ctzll(least_block(arena));
    const unsigned highest = (unsigned)__builtin_ctzll(power_below(arena.memory));
    Reach reach = {.arena = arena, .orders = highest + 1 - lowest};
    for (unsigned order = lowest; order <= highest && is_enough(&reach); order++) {
        const size_t block = (size_t)1 << order;
        const Ends ends = {is_served(arena, least_request(arena, block)),
                           is_served(arena, block - MAX_HEADER)};
        reach.ends[order] = ends;
        reach.missing += !ends.least && !ends.greatest;
    }
    return reach;
}

/* Measuring takes some thirty processes, and each that hangs takes a tenth of a second. */
static Reach measure(Sizes arena) {
    for (size_t index = 0; kept != NULL && index < KEPT_ARENAS; index++) {
        if (kept[index].orders == 0) {
            kept[index] = measure_anew(arena);
        }
        if (kept[index].arena.basic == arena.basic && kept[index].arena.memory == arena.memory) {
            return kept[index];
        }
    }
    return measure_anew(arena);
}

void most_sizes(unsigned variant) {
    (void)variant;
    const Reach reach = measure(sizes_like((Sizes){BASIC, MEMORY}));
    if (!is_enough(&reach)) {
        fail_test("most sizes to be served", "%u that are not", reach.missing);
    }
}

Sizes reach_choose_arena(Sizes wanted) {
    const Sizes usual = sizes_like((Sizes){BASIC, MEMORY});
    const Sizes choices[] = {wanted, {usual.basic, wanted.memory}, {wanted.basic, usual.memory}};
    const unsigned missing = measure(usual).missing;
    for (size_t index = 0; index < sizeof choices / sizeof *choices; index++) {
        const Reach reach = measure(choices[index]);
        if (is_enough(&reach) && reach.missing <= missing) {
            return choices[index];
        }
    }
    return usual;
}

bool reach_learn(Sizes arena) {
    const Reach reach = measure(arena);
    if (!is_enough(&reach)) {
        return true;
    }
    known = reach;
    return reach.ends[__builtin_ctzll(power_below(arena.memory))].least;
}

static Ends ends_for(size_t bytes) {
    const size_t block = bytes > least_block(known.arena) ? bytes : least_block(known.arena);
    return known.ends[__builtin_ctzll(power_above(block))];
}

/* A request just under a power of two may take either of two blocks, depending on the header. */
size_t reach_request(size_t size) {
    if (known.orders == 0 || size + MAX_HEADER > power_below(known.arena.memory)) {
        return size;
    }
    const Ends lower = ends_for(size);
    const Ends upper = ends_for(size + MAX_HEADER);
    if (lower.greatest && upper.least && upper.greatest) {
        return size;
    }
    const size_t least = least_block(known.arena);
    const size_t block = size + MAX_HEADER > least ? power_above(size + MAX_HEADER) : least;
    return upper.greatest ? block - MAX_HEADER
           : upper.least  ? least_request(known.arena, block)
                          : 0;
}
