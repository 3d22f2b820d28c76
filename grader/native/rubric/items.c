/* The rubric's tests. Each leans as little as it can on the subjects of the others, so that one
 * mistake loses one item. Only `splitting` needs the arena to fill exactly, only `rounding` asks
 * for the most that a block holds, and only `null_when_full` and `recovery` judge a refusal. */
#include "grader/native/rubric/items.h"

#include "Ackerman.h"
#include "grader/native/rubric/filling.h"
#include "workloads/random.h"

#include <stdlib.h>

/* ---- Allocating ----------------------------------------------------------------------------- */

static void usable_blocks(int variant) {
    static const size_t sizes[] = {1, 24, 100, 333, 1000, 4000, 9 * KIB, 20000};
    enum { BLOCKS = 24, ROUNDS = 40 };
    checks_alignment = true;
    create((size_t)BASIC << variant, MEMORY);
    plan("Allocated and filled %d blocks of mixed sizes, then replaced each by one of the same "
         "size, %d times over.",
         BLOCKS, ROUNDS);
    for (int turn = 0; turn < BLOCKS * (1 + ROUNDS); turn++) {
        give(turn % BLOCKS);
        take_if_room(turn % BLOCKS, sizes[(size_t)turn % (sizeof sizes / sizeof *sizes)]);
    }
    check_contents();
}

static void boundary_sizes(int variant) {
    static const size_t shortfalls[] = {0, 1, 7, 8, 15, 16, 23, 24, 31, 32, 47, 63, 64};
    enum { SIZES = sizeof shortfalls / sizeof *shortfalls };
    const size_t power = least_block(create(BASIC, 4 * MEMORY)) << 3 * variant;
    plan("Allocated and filled blocks of %zu bytes and up to 64 less, three of each, then freed "
         "them.",
         power);
    for (int slot = 0; slot < 3 * SIZES; slot++) {
        take_if_room(slot, power - shortfalls[slot / 3]);
    }
    give_all();
}

/* Blocks of one size lie a multiple of it apart, and some two of them side by side. */
static void expect_blocks_of(size_t size, size_t block_size, Sizes sizes) {
    enum { MOST = 256 };
    const int room = sizes.memory / block_size < MOST ? (int)(sizes.memory / block_size) : MOST;
    plan("Allocated up to %d blocks of %zu bytes, each of which takes %zu.", room, size,
         block_size);
    const int count = fill(room, size);
    bool has_neighbours = (size_t)count == sizes.memory / block_size;
    for (int slot = 0; slot < count; slot++) {
        expect_apart(slot, 0, block_size);
        has_neighbours |= gap_after(slot, count) == block_size;
    }
    if (!has_neighbours) {
        char expected[TEXT_BYTES];
        snprintf(expected, sizeof expected, "blocks that lie %zu bytes apart", block_size);
        fail_test(expected, "room for only %d of them, none that close", count);
    }
}

static void rounding(int variant) {
    const Sizes sizes = create(BASIC, MEMORY);
    const size_t wanted[] = {part_of(sizes, 32), 16 * least_block(sizes), 32 * least_block(sizes),
                             part_of(sizes, 4)};
    const size_t block = wanted[variant] < wanted[3] ? wanted[variant] : wanted[3];
    const size_t requests[] = {block / 16 * 9, block / 2 + 1, block - MAX_HEADER, block / 8 * 5};
    const size_t most = block - MAX_HEADER;
    expect_blocks_of(requests[variant] < most ? requests[variant] : most, block, sizes);
}

static void basic_block(int variant) {
    const size_t basic = (size_t)BASIC << 2 * variant;
    const Sizes sizes = create(basic, 256 * basic);
    if (sizes.basic <= MAX_HEADER) {
        skip("The course's basic block may be too small for a header.");
    }
    part_of(sizes, 4);
    expect_blocks_of(1, sizes.basic, sizes);
}

static void split_into_equal_parts(Sizes sizes) {
    enum { BLOCKS = 32 };
    const size_t size = part_of(sizes, BLOCKS);
    plan("Allocated the %d blocks of %zu that the arena holds.", BLOCKS, size);
    for (int slot = 0; slot < BLOCKS; slot++) {
        take(slot, within(size));
    }
    check_contents();
}

static void splitting(int variant) {
    const Sizes sizes = create(BASIC, variant == 0 ? 64 * KIB : MEMORY);
    if (variant == 2) {
        split_into_equal_parts(sizes);
        return;
    }
    const size_t memory = part_of(sizes, 1);
    const size_t first = variant == 0 ? part_of(sizes, 4) : least_block(sizes);
    plan("Allocated a block of %zu, then one of each size that splitting must leave free, largest "
         "first.",
         first);
    take(0, within(first));
    int slot = 1;
    for (size_t size = memory / 2; size >= first; size /= 2, slot++) {
        take(slot, within(size));
        expect_apart(slot, slot == 1 ? 0 : 1, slot == 1 ? first : size);
    }
    /* The first block's half is split ever finer. An odd arena has other places for small blocks.
     */
    for (int half = 1; half + 1 < slot && memory == sizes.memory; half++) {
        if ((size_t)labs(offset_of(0) - offset_of(half + 1)) >= memory >> half) {
            fail_test("the halves of a split block to lie side by side", "offsets %td and %td",
                      offset_of(0), offset_of(half + 1));
        }
    }
    check_contents();
}

/* ---- Merging -------------------------------------------------------------------------------- */

static void merge_any_order(int variant) {
    enum { BLOCKS = 64, SHUFFLED = 3 };
    static const char *const orders[] = {"oldest first", "newest first", "even ones first",
                                         "in a shuffled order"};
    const size_t size = part_of(create(BASIC, BLOCKS * 4 * KIB), BLOCKS);
    const int kept = variant % 2; /* so that starting over in an empty arena is no way out */
    plan("Filled the arena with blocks of %zu, freed them %s%s, then asked for blocks of twice the "
         "size.",
         size, orders[variant < SHUFFLED ? variant : SHUFFLED], kept ? " but for the last" : "");
    const int count = fill(BLOCKS, within(size));
    const int evens = (count + 1) / 2;
    int order[BLOCKS] = {0};
    Random random = {(uint64_t)variant};
    for (int index = 0; index < count; index++) {
        const int straight[] = {index, count - 1 - index,
                                index < evens ? 2 * index : 2 * (index - evens) + 1};
        const int other =
            variant < SHUFFLED ? index : (int)random_below(&random, (uint32_t)index + 1);
        order[index] = variant < SHUFFLED ? straight[variant] : index;
        const int swapped = order[other];
        order[other] = order[index];
        order[index] = swapped;
    }
    for (int index = 0; index < count - kept; index++) {
        give(order[index]);
    }
    /* One that wastes half of what it hands out must still serve half as many. */
    const int pairs = (count == BLOCKS ? BLOCKS / 2 : BLOCKS / 4) - kept;
    for (int pair = 0; pair < pairs; pair++) {
        take(BLOCKS + pair, within(2 * size));
    }
    check_contents();
}

static void take_and_give_small_blocks(int first, int count) {
    for (int slot = first; slot < first + count; slot++) {
        take_if_room(slot, 1);
    }
    check_contents();
    for (int slot = first; slot < first + count; slot++) {
        give(slot);
    }
}

static void merge_to_top(int variant) {
    enum { KEPT, HALF, QUARTER, FIRST_SMALL };
    const int count = variant == 0 ? 1 : 100;
    const size_t largest = largest_served(create(BASIC, MEMORY));
    if (variant == 2) {
        plan("Kept a quarter of the arena. Allocated and freed %d basic blocks, then asked for the "
             "other half and the other quarter.",
             count);
        take(KEPT, within(largest / 4));
        take_and_give_small_blocks(FIRST_SMALL, count);
        take(HALF, within(largest / 2));
        take(QUARTER, within(largest / 4));
        check_contents();
        return;
    }
    plan("Allocated and freed %d basic block%s, then asked for a block of %zu; twice over.", count,
         count == 1 ? "" : "s", largest);
    for (int round = 0; round < 2; round++) {
        take_and_give_small_blocks(0, count);
        take(0, within(largest));
        give(0);
    }
}

static void split_half(int variant, size_t whole) {
    enum { WHOLE, PART, OTHER_PART };
    plan("Allocated one block of %zu whole and one as two halves. Freed a half and then the whole "
         "one, whose buddy is split. Then asked for small blocks until none was left.",
         whole);
    for (int turn = 0; turn < 3; turn++) {
        const int slot = (turn + variant / 2) % 3;
        take(slot, within(slot == WHOLE ? whole : whole / 2));
    }
    give(variant % 2 == 0 ? PART : OTHER_PART);
    give(WHOLE);
}

/* The same while another block of that size is free, with the split one in each of four places. */
static void split_quarter(int variant, size_t whole) {
    enum { WHOLES = 3, SLOTS = 5 };
    const int freed = WHOLES + variant % 2;
    plan("Allocated three blocks of %zu whole and one as two halves. Freed a half, a block of the "
         "other pair, and the block whose buddy is split. Then asked for small blocks until none "
         "was left.",
         whole);
    for (int turn = 0, slot = 0; turn <= WHOLES; turn++) {
        if (turn == variant / 2) {
            take(WHOLES, within(whole / 2));
            take(WHOLES + 1, within(whole / 2));
        } else {
            take(slot++, within(whole));
        }
    }
    const ptrdiff_t lowest = offset_of(lowest_of(SLOTS));
    const ptrdiff_t pair = 2 * (ptrdiff_t)whole;
    int buddy = 0;
    while (buddy + 1 < WHOLES &&
           (offset_of(buddy) - lowest) / pair != (offset_of(freed) - lowest) / pair) {
        buddy++;
    }
    give(freed);
    give((buddy + 1) % WHOLES);
    give(buddy);
}

/* A wrong merge has swallowed the live half. Whichever part is handed out first, that half comes
 * before the last. */
static void split_buddy(int variant) {
    enum { HALVES = 32 };
    const Sizes sizes = create(BASIC, MEMORY);
    const size_t half = part_of(sizes, HALVES);
    if (variant < 4) {
        split_half(variant, 2 * half);
    } else {
        split_quarter(variant - 4, 2 * half);
    }
    check_contents();
    probe_for_overlap(within(half), sizes.memory / half + 1);
}

/* ---- Limits --------------------------------------------------------------------------------- */

/* An allocator may round an odd size up, and is then not full when the size says so. */
static Sizes create_to_fill(void) {
    const Sizes sizes = create(BASIC, MEMORY);
    if (sizes.memory != part_of(sizes, 1)) {
        skip("The course's memory size is no power of two, so a full arena cannot be told.");
    }
    return sizes;
}

static void null_when_scattered(Sizes sizes) {
    enum { BLOCKS = 16 };
    const size_t size = part_of(sizes, BLOCKS);
    bool even[BLOCKS];
    plan("Filled the arena with %d blocks, freed every other one, then asked for twice their size.",
         BLOCKS);
    if (fill(BLOCKS, within(size)) < BLOCKS) {
        return; /* it has refused, and its blocks are not what this test needs */
    }
    for (int slot = 0; slot < BLOCKS; slot++) {
        even[slot] = rank_of(slot, BLOCKS) % 2 == 0;
    }
    for (int slot = 0; slot < BLOCKS; slot++) {
        if (even[slot]) {
            give(slot);
        }
    }
    take_nothing(within(2 * size));
    check_contents();
}

static void null_when_full(int variant) {
    const Sizes sizes = create_to_fill();
    if (variant == 2) {
        null_when_scattered(sizes);
        return;
    }
    const int count = variant == 0 ? 4 : 32;
    const size_t size = part_of(sizes, (size_t)count);
    plan("Asked for more than the arena, filled it with blocks of %zu, then asked for more.", size);
    take_nothing(sizes.memory + 1);
    take_nothing(sizes.memory < MAX_REQUEST / 16 ? 16 * sizes.memory : MAX_REQUEST);
    fill(count, within(size));
    take_nothing(size);
    take_nothing(sizes.memory / 2);
    check_contents();
}

static void recovery(int variant) {
    enum { BLOCKS = 32 };
    const size_t size = part_of(create_to_fill(), BLOCKS);
    plan("Filled the arena with blocks of %zu. Then, again and again, was refused, freed one and "
         "asked for it back.",
         size);
    const int count = fill(BLOCKS, within(size));
    for (int slot = variant; slot < count; slot += 3) {
        take_nothing(slot % 2 == 0 && count == BLOCKS ? 1 : within(size));
        give(slot);
        take(slot, within(size));
    }
    check_contents();
}

/* Blocks that are twice too large are another item's subject, if they still reach to the end. */
static int fill_all_of(size_t memory, size_t size) {
    const int room = (int)(memory / size);
    const int count = fill(room, within(size));
    size_t covered = 2 * size;
    for (int slot = 0; slot < count; slot++) {
        covered += gap_after(slot, count) <= 2 * size ? gap_after(slot, count) : 0;
    }
    if (count < room && covered < (size_t)room * size) {
        fail_test("a block, since a buddy system has room for it", "NULL after %d blocks", count);
    }
    return room - count;
}

static void odd_memory(int variant) {
    static const size_t cases[][2] = {{384 * KIB, KIB}, {100000, BASIC}, {448 * KIB + 640, KIB}};
    if (fixed_sizes().memory != 0) {
        skip("The course fixes the memory size.");
    }
    const size_t basic = least_block(fixed_sizes());
    const size_t memory = cases[variant % 3][0] * (basic / BASIC);
    const size_t size = cases[variant % 3][1] * (basic / BASIC);
    const size_t largest = part_of(create(BASIC, memory), 1);
    if (variant >= 3) {
        plan("Allocated the %zu blocks of %zu that this memory holds, and went on asking. An "
             "allocator may round the memory size up only if it takes that much from the system.",
             memory / size, size);
        fill_all_of(memory, size);
        probe_past_end(within(size), (2 * largest - memory) / size);
        return;
    }
    plan("Allocated the %zu blocks of %zu that this memory holds, freed them, and asked for one of "
         "%zu.",
         memory / size, size, largest);
    const bool is_exact = fill_all_of(memory, size) == 0;
    give_all();
    if (is_exact) {
        take(0, within(largest));
    }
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
        fail_test(expected, "%zu more bytes held, in %zu piece%s", bytes, count,
                  count == 1 ? "" : "s");
    }
}

static void skip_if_memory_is_fixed(void) {
    if (fixed_sizes().memory != 0) {
        skip("The course fixes the memory size, so the arena may be static.");
    }
}

static void one_arena(int variant) {
    enum { BLOCKS = 16 };
    const size_t memory = variant == 0 ? MEMORY : LARGE_MEMORY;
    skip_if_memory_is_fixed();
    const Sizes sizes = create(variant == 0 ? BASIC : LARGE_BASIC, memory);
    plan("Allocated %d blocks, and looked at where the allocator had got their memory.", BLOCKS);
    const int count = fill(BLOCKS, memory / BLOCKS / 4);
    const Region *const arena = region_around(blocks[0].start);
    if (arena == NULL || arena->phase != PHASE_CREATE) {
        fail_test("an arena that was taken with malloc or new on creation",
                  "memory from elsewhere");
    }
    if (arena->size < memory || arena->size > 4 * memory) {
        fail_test("an arena of about the memory size", "one of %zu bytes", arena->size);
    }
    for (int slot = 1; slot < count; slot++) {
        if (region_around(blocks[slot].start) != arena) {
            fail_test("all blocks in one arena", "offset %td, in another", offset_of(slot));
        }
    }
    if (sizes.basic == LARGE_BASIC) {
        expect_little_beside(arena, "no second arena");
    }
}

static void arena_returned(int variant) {
    skip_if_memory_is_fixed();
    create(variant == 0 ? BASIC : LARGE_BASIC, variant == 0 ? MEMORY : LARGE_MEMORY);
    plan("Allocated a block, %s, and destroyed the allocator.",
         variant == 0 ? "freed it" : "kept it");
    take(0, KIB);
    const unsigned char *const block = blocks[0].start;
    if (region_around(block) == NULL) {
        fail_test("an arena from the system to give back", "memory from elsewhere");
    }
    if (variant == 0) {
        give(0);
    }
    call_destroy();
    if (region_around(block) != NULL) {
        fail_test("the arena to be given back", "its %zu bytes still held",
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
        guest_load_once();
        guest.system->dirty = true;
        create(BASIC, MEMORY);
    }
    for (int round = 0; round < 2; round++) {
        for (int slot = 0; slot < BLOCKS; slot++) {
            take_if_room(slot, within((size_t)BASIC << slot % 8));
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
        take_if_room((int)request->slot, request->size);
    } else {
        give((int)request->slot);
    }
}

static void ackerman(int variant) {
    const Sizes sizes = create(BASIC, 16 * KIB * KIB);
    const size_t cap = variant == 0 ? ACKERMAN_MAX_REQUEST : 64 * KIB;
    const size_t most =
        sizes.memory == 16 * KIB * KIB ? cap : part_of(sizes, 4) / (variant == 0 ? 8 : 32);
    const WorkloadParams params = {.n = 2 + (unsigned)variant,
                                   .m = 3 + (unsigned)variant,
                                   .max_request = most < cap ? most : cap,
                                   .seed = 1};
    plan("Ran the requests of `memtest -n %u -m %u --max-request %zu`.", params.n, params.m,
         params.max_request);
    ackerman_workload.run(&params, &(Sink){.serve = serve});
}

static void random_stress(int variant) {
    enum { SLOTS = 100, STEPS = 4000, STRESS_MEMORY = 2 * KIB * KIB };
    Random random = {(uint64_t)variant};
    const size_t largest = largest_served(create((size_t)BASIC << variant, STRESS_MEMORY));
    plan("Made %d random calls (seed %d) with up to %d live blocks of up to 8192 bytes, freed all, "
         "and asked for the whole arena.",
         STEPS, variant, SLOTS);
    for (int step = 0; step < STEPS; step++) {
        const int slot = (int)random_below(&random, SLOTS);
        if (blocks[slot].is_live) {
            give(slot);
        } else {
            take_if_room(slot, 1 + random_below(&random, 64U << random_below(&random, 8)));
        }
    }
    give_all();
    take(0, within(largest));
}

#define ITEM(name, variants)                                                                       \
    { #name, name, variants }

const Item items[] = {
    ITEM(usable_blocks, 2),  ITEM(boundary_sizes, 3),     ITEM(rounding, 4),
    ITEM(basic_block, 3),    ITEM(splitting, 3),          ITEM(merge_any_order, 6),
    ITEM(merge_to_top, 3),   ITEM(split_buddy, 12),       ITEM(null_when_full, 3),
    ITEM(recovery, 2),       ITEM(odd_memory, 6),         ITEM(one_arena, 2),
    ITEM(arena_returned, 2), ITEM(ackerman, 2),           ITEM(random_stress, 3),
    ITEM(dirty_memory, 2),   {"speed", measure_speed, 1}, {NULL, NULL, 0},
};
