/* The rubric's tests. Only null_when_full and recovery judge how a request is refused, so a
 * submission that exits when it is full loses just those. */
#include "grader/rubric/items.h"

#include "Ackerman.h"
#include "grader/host/guest.h"
#include "grader/host/room.h"
#include "grader/rubric/trial.h"
#include "workloads/random.h"

enum { KIB = 1024, BASIC = 128, MEMORY = 512 * KIB, MIN_ALIGNMENT = 8 };

/* The largest request that takes a block of `size` whatever the header. */
static size_t filling(size_t size) {
    return size - MAX_HEADER;
}

static void take_many(int count, size_t size) {
    for (int slot = 0; slot < count; slot++) {
        take(slot, size);
    }
    check_contents();
}

static void give_all(void) {
    for (int slot = 0; slot < MAX_SLOTS; slot++) {
        if (is_taken(slot)) {
            give(slot);
        }
    }
}

/* Headers are all alike, so blocks lie a multiple of the smaller one's size apart. */
static void expect_apart(int one, int other, size_t size) {
    if ((offset_of(one) - offset_of(other)) % (ptrdiff_t)size != 0) {
        char expected[TEXT_BYTES];
        snprintf(expected, sizeof expected, "blocks that lie a multiple of %zu bytes apart", size);
        disappoint(expected, "offsets %td and %td", offset_of(other), offset_of(one));
    }
}

/* Where a block of `size` lies among the first `count`, which fill the arena: 0 for the lowest. */
static size_t place_of(int slot, int count, size_t size) {
    ptrdiff_t lowest = offset_of(0);
    for (int other = 1; other < count; other++) {
        lowest = offset_of(other) < lowest ? offset_of(other) : lowest;
    }
    return (size_t)(offset_of(slot) - lowest) / size;
}

/* ---- Allocating ----------------------------------------------------------------------------- */

static void usable_blocks(int variant) {
    static const size_t sizes[] = {1, 24, 100, 333, 1000, 4000, 9 * KIB, 20000};
    enum { BLOCKS = 24, ROUNDS = 40 };
    create(BASIC << variant, MEMORY);
    plan("Allocated and filled %d blocks of mixed sizes, then replaced each by one of the same "
         "size, %d times over.",
         BLOCKS, ROUNDS);
    for (int turn = 0; turn < BLOCKS * (1 + ROUNDS); turn++) {
        if (turn >= BLOCKS) {
            give(turn % BLOCKS);
        }
        take(turn % BLOCKS, sizes[turn % (sizeof sizes / sizeof *sizes)]);
        if ((uintptr_t)address_of(turn % BLOCKS) % MIN_ALIGNMENT != 0) {
            disappoint("an address that is a multiple of 8", "offset %td",
                       offset_of(turn % BLOCKS));
        }
    }
    check_contents();
}

static void boundary_sizes(int variant) {
    static const size_t shortfalls[] = {0, 1, 7, 8, 15, 16, 23, 24, 31, 32, 47, 63, 64};
    enum { SIZES = sizeof shortfalls / sizeof *shortfalls };
    const size_t power = (size_t)BASIC << 3 * variant;
    create(BASIC, 4 * MEMORY);
    plan("Allocated and filled blocks of %zu bytes and up to 64 less, three of each, then freed "
         "them.",
         power);
    for (int slot = 0; slot < 3 * SIZES; slot++) {
        take(slot, power - shortfalls[slot / 3]);
    }
    give_all();
}

static void fill_with(size_t size, size_t block_size, size_t memory_size) {
    const int count = (int)(memory_size / block_size);
    plan("Allocated %d blocks of %zu bytes, each of which takes %zu.", count, size, block_size);
    for (int slot = 0; slot < count; slot++) {
        take(slot, size);
        expect_apart(slot, 0, block_size);
    }
    check_contents();
}

static void rounding(int variant) {
    static const size_t cases[][2] = {{9 * KIB, 16 * KIB},
                                      {KIB + 1, 2 * KIB},
                                      {4 * KIB - MAX_HEADER, 4 * KIB},
                                      {80 * KIB, 128 * KIB}};
    create(BASIC, MEMORY);
    fill_with(cases[variant][0], cases[variant][1], MEMORY);
}

static void basic_block(int variant) {
    const size_t basic = (size_t)BASIC << 2 * variant;
    create(basic, 256 * basic);
    fill_with(1, basic, 256 * basic);
}

static void splitting(int variant) {
    const size_t first = variant == 0 ? 16 * KIB : BASIC;
    const size_t memory = variant == 0 ? 64 * KIB : MEMORY;
    create(BASIC, memory);
    plan("Allocated a block of %zu, then one of each size that splitting must leave free, largest "
         "first.",
         first);
    take(0, filling(first));
    int slot = 1;
    for (size_t size = memory / 2; size >= first; size /= 2, slot++) {
        take(slot, filling(size));
        expect_apart(slot, slot == 1 ? 0 : 1, slot == 1 ? first : size);
    }
    for (int half = 1; half + 1 < slot; half++) { /* the first block's half is split ever finer */
        const ptrdiff_t distance = offset_of(0) - offset_of(half + 1);
        if ((size_t)(distance < 0 ? -distance : distance) >= memory >> half) {
            disappoint("the halves of a split block to lie side by side", "offsets %td and %td",
                       offset_of(0), offset_of(half + 1));
        }
    }
    check_contents();
}

/* ---- Merging -------------------------------------------------------------------------------- */

static void merge_any_order(int variant) {
    enum { BLOCKS = 64, SIZE = 4 * KIB };
    static const char *const orders[] = {"oldest first", "newest first", "even ones first",
                                         "in a shuffled order"};
    int order[BLOCKS];
    Random random = {(uint64_t)variant};
    for (int index = 0; index < BLOCKS; index++) {
        const int straight[] = {index, BLOCKS - 1 - index, 2 * index % BLOCKS + 2 * index / BLOCKS};
        const int other = variant < 3 ? index : (int)random_below(&random, (uint32_t)index + 1);
        order[index] = variant < 3 ? straight[variant] : index;
        const int swapped = order[other];
        order[other] = order[index];
        order[index] = swapped;
    }
    create(BASIC, BLOCKS * SIZE);
    const int kept = variant % 2; /* so that starting over in an empty arena is no way out */
    const int pairs = BLOCKS / 2 - kept;
    plan(
        "Filled the arena with %d blocks of %d, freed them %s%s, then asked for %d blocks of twice "
        "the size.",
        BLOCKS, SIZE, orders[variant < 3 ? variant : 3], kept ? " but for the last" : "", pairs);
    take_many(BLOCKS, filling(SIZE));
    for (int index = 0; index < BLOCKS - kept; index++) {
        give(order[index]);
    }
    for (int pair = 0; pair < pairs; pair++) {
        take(BLOCKS + pair, filling(2 * SIZE));
    }
    check_contents();
}

static void merge_beside_a_live_half(void) {
    enum { BLOCKS = 100 };
    plan("Kept half of the arena. Allocated and freed %d basic blocks, then asked for the other "
         "half.",
         BLOCKS);
    take(BLOCKS, filling(MEMORY / 2));
    take_many(BLOCKS, 1);
    for (int slot = 0; slot < BLOCKS; slot++) {
        give(slot);
    }
    take(0, filling(MEMORY / 2));
    check_contents();
}

static void merge_to_top(int variant) {
    const int count = variant == 0 ? 1 : 100;
    create(BASIC, MEMORY);
    if (variant == 2) {
        merge_beside_a_live_half();
        return;
    }
    plan("Allocated and freed %d basic block%s, then asked for the whole arena; twice over.", count,
         count == 1 ? "" : "s");
    for (int round = 0; round < 2; round++) {
        take_many(count, 1);
        give_all();
        take(0, filling(MEMORY));
        give(0);
    }
}

/* A wrong merge shows when the two freed sizes are asked for again, the small one first. */
static void split_half(int variant) {
    enum { WHOLE, PART, OTHER_PART };
    const int freed = variant % 2 == 0 ? PART : OTHER_PART;
    create(BASIC, MEMORY);
    plan("Allocated one half of the arena whole and the other as two quarters. Freed a quarter and "
         "then the half, whose buddy is split, and asked for both again.");
    for (int turn = 0; turn < 3; turn++) {
        const int slot = (turn + variant / 2) % 3;
        take(slot, filling(slot == WHOLE ? MEMORY / 2 : MEMORY / 4));
    }
    give(freed);
    give(WHOLE);
    take(freed, filling(MEMORY / 4));
    take(WHOLE, filling(MEMORY / 2));
    check_contents();
}

/* The same while another block of that size is free. A wrong merge shows only if the split quarter
 * is then handed out, so the variants put it in each of the four places. */
static void split_quarter(int variant) {
    enum { QUARTER = MEMORY / 4, WHOLES = 3, SLOTS = 5 };
    const int freed = WHOLES + variant % 2;
    create(BASIC, MEMORY);
    plan("Allocated three quarters of the arena whole and one as two eighths. Freed an eighth, a "
         "quarter of the other half, and the quarter whose buddy is split. Asked for all three "
         "again.");
    for (int turn = 0, whole = 0; turn <= WHOLES; turn++) {
        if (turn == variant / 2) {
            take(WHOLES, filling(QUARTER / 2));
            take(WHOLES + 1, filling(QUARTER / 2));
        } else {
            take(whole++, filling(QUARTER));
        }
    }
    int buddy = 0;
    while (buddy + 1 < WHOLES &&
           place_of(buddy, SLOTS, MEMORY / 2) != place_of(freed, SLOTS, MEMORY / 2)) {
        buddy++;
    }
    const int other = (buddy + 1) % WHOLES;
    give(freed);
    give(other);
    give(buddy);
    take(freed, filling(QUARTER / 2));
    take(other, filling(QUARTER));
    take(buddy, filling(QUARTER));
    check_contents();
}

static void split_buddy(int variant) {
    if (variant < 4) {
        split_half(variant);
    } else {
        split_quarter(variant - 4);
    }
}

/* ---- Limits --------------------------------------------------------------------------------- */

static void null_when_scattered(void) {
    enum { BLOCKS = 16, SIZE = MEMORY / BLOCKS };
    bool even[BLOCKS];
    plan("Filled the arena with %d blocks, freed every other one, then asked for twice their size.",
         BLOCKS);
    take_many(BLOCKS, filling(SIZE));
    for (int slot = 0; slot < BLOCKS; slot++) {
        even[slot] = place_of(slot, BLOCKS, SIZE) % 2 == 0;
    }
    for (int slot = 0; slot < BLOCKS; slot++) {
        if (even[slot]) {
            give(slot);
        }
    }
    take_nothing(filling(2 * SIZE));
    check_contents();
}

static void null_when_full(int variant) {
    const int count = variant == 0 ? 4 : 128;
    create(BASIC, MEMORY);
    if (variant == 2) {
        null_when_scattered();
        return;
    }
    plan("Asked for more than the arena, filled it with %d blocks, then asked for more.", count);
    take_nothing(MEMORY + 1);
    take_nothing(16 * MEMORY);
    take_many(count, filling((size_t)(MEMORY / count)));
    take_nothing((size_t)(MEMORY / count));
    take_nothing(MEMORY / 2);
    check_contents();
}

static void recovery(int variant) {
    enum { BLOCKS = 32, SIZE = MEMORY / BLOCKS };
    create(BASIC, MEMORY);
    plan("Filled the arena with %d blocks. Then, again and again, was refused, freed one and asked "
         "for it back.",
         BLOCKS);
    take_many(BLOCKS, filling(SIZE));
    for (int slot = variant; slot < BLOCKS; slot += 3) {
        take_nothing(slot % 2 == 0 ? 1 : filling(SIZE));
        give(slot);
        take(slot, filling(SIZE));
    }
    check_contents();
}

static void odd_memory(int variant) {
    static const size_t cases[][2] = {{384 * KIB, KIB}, {100000, BASIC}, {448 * KIB + 640, KIB}};
    const size_t memory = cases[variant % 3][0];
    const size_t size = cases[variant % 3][1];
    const size_t largest = (size_t)1 << (63 - __builtin_clzll(memory));
    create(BASIC, memory);
    if (variant >= 3) {
        plan("Allocated the %zu blocks of %zu that this memory holds, and went on asking. An "
             "allocator may round the memory size up only if it takes that much from the system.",
             memory / size, size);
        take_many((int)(memory / size), filling(size));
        probe_past_end(filling(size), (2 * largest - memory) / size);
        return;
    }
    plan("Allocated the %zu blocks of %zu that this memory holds, freed them, and asked for one of "
         "%zu.",
         memory / size, size, largest);
    take_many((int)(memory / size), filling(size));
    give_all();
    take(0, filling(largest));
}

/* ---- The arena ------------------------------------------------------------------------------ */

/* With so few basic blocks, no design needs tables of half the arena's size. */
enum { LARGE_BASIC = 8 * KIB, LARGE_MEMORY = 8 * KIB * KIB };

static void expect_little_beside(const Region *arena, const char *expected) {
    size_t bytes = 0;
    size_t count = 0;
    for (size_t index = 0; index < guest.system->region_count; index++) {
        const Region *const region = &guest.system->regions[index];
        bytes += region != arena ? region->size : 0;
        count += region != arena;
    }
    if (bytes >= guest.system->memory_size / 2) {
        disappoint(expected, "%zu more bytes held, in %zu piece%s", bytes, count,
                   count == 1 ? "" : "s");
    }
}

static void one_arena(int variant) {
    enum { BLOCKS = 16 };
    const size_t memory = variant == 0 ? MEMORY : LARGE_MEMORY;
    create(variant == 0 ? BASIC : LARGE_BASIC, memory);
    plan("Allocated %d blocks, and looked at where the allocator had got their memory.", BLOCKS);
    take_many(BLOCKS, memory / BLOCKS / 4);
    const Region *const arena = region_around(address_of(0));
    if (arena == NULL || arena->phase != PHASE_CREATE) {
        disappoint("an arena that was taken with malloc or new on creation",
                   "memory from elsewhere");
    }
    if (arena->size < memory || arena->size > 4 * memory) {
        disappoint("an arena of about the memory size", "one of %zu bytes", arena->size);
    }
    for (int slot = 1; slot < BLOCKS; slot++) {
        if (region_around(address_of(slot)) != arena) {
            disappoint("all blocks in one arena", "offset %td, in another", offset_of(slot));
        }
    }
    if (variant != 0) {
        expect_little_beside(arena, "no second arena");
    }
}

static void arena_returned(int variant) {
    create(variant == 0 ? BASIC : LARGE_BASIC, variant == 0 ? MEMORY : LARGE_MEMORY);
    plan("Allocated a block, %s, and destroyed the allocator.",
         variant == 0 ? "freed it" : "kept it");
    take(0, KIB);
    const unsigned char *const block = address_of(0);
    if (region_around(block) == NULL) {
        disappoint("an arena from the system to give back", "memory from elsewhere");
    }
    if (variant == 0) {
        give(0);
    }
    destroy();
    if (region_around(block) != NULL) {
        disappoint("the arena to be given back", "its %zu bytes still held",
                   region_around(block)->size);
    }
    if (variant != 0) {
        expect_little_beside(NULL, "every arena to be given back");
    }
}

/* The same calls twice, so that only the junk can be to blame the second time. */
static void dirty_memory(int variant) {
    enum { BLOCKS = 24 };
    if (variant == 0) {
        plan("Allocated, freed and allocated %d blocks.", BLOCKS);
        create(BASIC, MEMORY);
    } else {
        plan(
            "Made calls that work when malloc and new return zeroed memory, but filled that memory "
            "with 0x%x. They promise no zeros: set every list head, link and flag yourself.",
            DIRT);
        create_in_dirt(BASIC, MEMORY);
    }
    for (int round = 0; round < 2; round++) {
        for (int slot = 0; slot < BLOCKS; slot++) {
            take(slot, filling((size_t)BASIC << slot % 8));
        }
        for (int turn = 0; turn < BLOCKS; turn++) {
            give(turn * 7 % BLOCKS);
        }
    }
}

/* ---- Workloads ------------------------------------------------------------------------------ */

/* In both, the arena has a place of the largest size for each live block, so none is refused. */

static void serve(Sink *sink, const Request *request) {
    (void)sink;
    if (request->kind == REQUEST_ALLOC) {
        take((int)request->slot, request->size);
    } else {
        give((int)request->slot);
    }
}

static void ackerman(int variant) {
    const WorkloadParams params = {.n = 2 + (unsigned)variant,
                                   .m = 3 + (unsigned)variant,
                                   .max_request = variant == 0 ? ACKERMAN_MAX_REQUEST : 64 * KIB,
                                   .seed = 1};
    create(BASIC, 16 * KIB * KIB);
    plan("Ran the requests of `memtest -n %u -m %u --max-request %zu`.", params.n, params.m,
         params.max_request);
    ackerman_workload.run(&params, &(Sink){.serve = serve});
}

static void random_stress(int variant) {
    enum { SLOTS = 100, STEPS = 4000, STRESS_MEMORY = 2 * KIB * KIB };
    Random random = {(uint64_t)variant};
    create(BASIC << variant, STRESS_MEMORY);
    plan("Made %d random calls (seed %d) with up to %d live blocks of up to 8192 bytes, freed all, "
         "and asked for the whole arena.",
         STEPS, variant, SLOTS);
    for (int step = 0; step < STEPS; step++) {
        const int slot = (int)random_below(&random, SLOTS);
        if (is_taken(slot)) {
            give(slot);
        } else {
            take(slot, 1 + random_below(&random, 64U << random_below(&random, 8)));
        }
    }
    give_all();
    take(0, filling(STRESS_MEMORY));
}

#define ITEM(name, variants)                                                                       \
    { #name, name, variants }

const Item items[] = {
    ITEM(usable_blocks, 2),  ITEM(boundary_sizes, 3),     ITEM(rounding, 4),
    ITEM(basic_block, 3),    ITEM(splitting, 2),          ITEM(merge_any_order, 6),
    ITEM(merge_to_top, 3),   ITEM(split_buddy, 12),       ITEM(null_when_full, 3),
    ITEM(recovery, 2),       ITEM(odd_memory, 6),         ITEM(one_arena, 2),
    ITEM(arena_returned, 2), ITEM(ackerman, 2),           ITEM(random_stress, 3),
    ITEM(dirty_memory, 2),   {"speed", measure_speed, 1}, {NULL, NULL, 0},
};
