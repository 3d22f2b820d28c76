/* The rubric's tests. Each item looks for one kind of mistake, and depends as little as it can on
 * what the other items test. Only merge_any_order, merge_to_top, odd_memory and random_stress are
 * meant to fail an allocator that does not merge. */
#include "grader/native/rubric/items.h"

#include "Ackerman.h"
#include "grader/native/rubric/reach.h"
#include "grader/native/rubric/trial.h"
#include "harness/measure/fill.h"

#include <limits.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char *const order_names[] = {[UPWARDS] = "from the lowest up",
                                          [DOWNWARDS] = "from the highest down",
                                          [EVEN_ONES_FIRST] = "every other one first",
                                          [SHUFFLED] = "in a shuffled order"};

static Order allowed(Order order) {
    return (allowances & ALLOWANCE_IN_ORDER) != 0 ? UPWARDS : order;
}

/* ---- Allocating ----------------------------------------------------------------------------- */

static void usable_blocks(unsigned variant) {
    static const size_t requests[] = {1, 24, 100, 333, 1000, 4000, 9 * KIB, 20000};
    enum { BLOCKS = 24, ROUNDS = 40 };
    Block *held[BLOCKS] = {0};
    create((size_t)BASIC << variant, MEMORY);
    ask_only_where_there_is_room();
    plan("Allocated and filled %d blocks of mixed sizes, then replaced each by one of the same "
         "size, %d times over.",
         BLOCKS, ROUNDS);
    for (size_t turn = 0; turn < BLOCKS * (1 + ROUNDS); turn++) {
        give(held[turn % BLOCKS]);
        held[turn % BLOCKS] = take(requests[turn % COUNT(requests)]);
    }
    check_contents();
}

static void alignment(unsigned variant) {
    enum { BLOCKS = 8 };
    allowances &= ~(unsigned)ALLOWANCE_ANY_ALIGNMENT;
    create((size_t)BASIC << variant, MEMORY);
    ask_only_where_there_is_room();
    plan("Allocated %d blocks of mixed sizes, and looked at their addresses.", BLOCKS);
    for (size_t count = 0; count < BLOCKS; count++) {
        take(within(least_block(sizes) << count % 4) + count);
    }
}

static void boundary_sizes(unsigned variant) {
    enum { NEIGHBOURS = 4 };
    create(BASIC, 4 * MEMORY);
    ask_only_where_there_is_room();
    const size_t power = least_block(sizes) << 3 * variant;
    for (size_t size = power - MAX_HEADER; size <= power + 1; size++) {
        plan("Allocated and filled %d blocks of %zu bytes, then freed them.", NEIGHBOURS, size);
        for (int count = 0; count < NEIGHBOURS; count++) {
            take(size);
        }
        give_all_but(0, DOWNWARDS);
    }
}

/* Checks that `request` gets blocks of `block_size`, by measuring the gap between the closest two.
 * It does not have to fill the arena, so an allocator that failed `splitting` can still pass. */
static void expect_blocks_of(size_t request, size_t block_size) {
    enum { MOST = 256 };
    plan("Allocated up to %d blocks of %zu bytes, each of which takes %zu.", MOST, request,
         block_size);
    for (int count = 0; count < MOST && take(request) != NULL; count++) {
    }
    const size_t count = list_live(UPWARDS);
    size_t closest = SIZE_MAX;
    for (size_t index = 1; index < count; index++) {
        const size_t gap = (size_t)(listed[index]->start - listed[index - 1]->start);
        closest = gap < closest ? gap : closest;
    }
    if (count > 2 && closest != block_size) {
        char expected[TEXT_BYTES];
        snprintf(expected, sizeof expected, "blocks that lie %zu bytes apart", block_size);
        fail_test(expected, "%zu bytes between the closest two", closest);
    }
}

static void rounding(unsigned variant) {
    create(BASIC, MEMORY);
    ask_only_where_there_is_room();
    const size_t tried[] = {part_of(32), part_of(256), part_of(128), part_of(8)};
    if (variant < COUNT(tried)) {
        const size_t block = tried[variant] > BASIC ? tried[variant] : 2 * BASIC;
        const size_t requests[] = {block / 16 * 9, block / 2 + 1, block - MAX_HEADER,
                                   block / 8 * 5};
        expect_blocks_of(requests[variant], block);
        return;
    }
    plan("Asked for %d bytes less than each size of block, from half the arena down.", MAX_HEADER);
    for (size_t block = part_of(2); block >= least_block(sizes); block /= 2) {
        take(block - MAX_HEADER);
    }
    fill(least_block(sizes) - MAX_HEADER);
}

static void expect_header_within(Sizes arena, size_t bytes) {
    create_exactly(arena.basic, arena.memory);
    ask_only_where_there_is_room();
    expect_blocks_of(arena.basic - bytes, arena.basic);
}

/* Asks for more blocks in all than the arena has, and never frees two that could merge. */
static void reuse_least_blocks(Sizes arena, size_t request) {
    enum { BLOCKS = 8 };
    create_exactly(arena.basic, arena.memory);
    plan("Allocated %d of the smallest blocks, and replaced each in turn, many times over.",
         BLOCKS);
    Block *held[BLOCKS] = {0};
    for (size_t turn = 0; turn < 2 * (size_t)arena.memory / arena.basic; turn++) {
        give(held[turn % BLOCKS]);
        held[turn % BLOCKS] = take(request);
    }
}

/* A free block may hold links besides its header, so the header must fit with room to spare. The
 * same calls must work with the usual basic block, or the mistake is another item's. */
static void small_basic_block(unsigned variant) {
    static const struct {
        uint32_t basic, header;
        bool measures_gaps;
    } cases[] = {{64, 56, false}, {64, 32, true}, {32, 8, false}};
    const Sizes usual = sizes_like((Sizes){BASIC, 16 * KIB});
    const Sizes small = {cases[variant].basic, usual.memory};
    allowances |= ALLOWANCE_ANY_PLACE;
    if (fixed_sizes().basic != 0 || (allowances & ALLOWANCE_REACH) != 0 ||
        !passes_in_a_copy(expect_header_within, usual, cases[variant].header) ||
        !passes_in_a_copy(reuse_least_blocks, usual, 1)) {
        return;
    }
    if (cases[variant].measures_gaps) {
        create_exactly(small.basic, small.memory);
        ask_only_where_there_is_room();
        expect_blocks_of(1, small.basic);
    } else {
        reuse_least_blocks(small, 1);
    }
}

static void basic_block(unsigned variant) {
    enum { LARGER_VARIANTS = 3 };
    if (variant >= LARGER_VARIANTS) {
        small_basic_block(variant - LARGER_VARIANTS);
        return;
    }
    const size_t basic = (size_t)BASIC << 2 * variant;
    create(basic, 256 * basic);
    ask_only_where_there_is_room();
    if (sizes.basic <= MAX_HEADER) {
        skip("The course's basic block may be too small for a header.");
    }
    expect_blocks_of(1, sizes.basic);
}

static void splitting(unsigned variant) {
    static const size_t first_parts[] = {1, 2, 4, INT_MAX};
    create(BASIC, variant == 3 ? 16 * KIB * KIB : variant % 2 == 0 ? 64 * KIB : MEMORY);
    ask_only_where_there_is_room();
    if (variant < COUNT(first_parts)) {
        const size_t first = part_of(first_parts[variant]);
        plan("Allocated a block of %zu, then all that splitting must leave free, largest first.",
             first);
        take(within(first));
        fill_with_largest();
    } else if (variant == COUNT(first_parts)) {
        plan("Allocated the blocks of %zu that the arena holds.", part_of(32));
        fill(within(part_of(32)));
    } else {
        plan("Filled the arena with blocks of mixed sizes.");
        fill_with_mixed(part_of(512), part_of(8));
    }
}

/* ---- Merging -------------------------------------------------------------------------------- */

/* Most variants keep some blocks live. Otherwise an allocator could pass without merging, by
 * resetting itself whenever the arena is empty. */
static void merge_any_order(unsigned variant) {
    static const size_t keeps[] = {0, 1, 16};
    const Order order = variant % COUNT(order_names);
    const size_t kept = keeps[variant % COUNT(keeps)];
    create(BASIC, variant < 6 ? 256 * KIB : 16 * KIB);
    const size_t size = part_of(variant < 6 ? 64 : 128);
    plan("Filled the arena with blocks of %zu, freed all but %zu of them %s, then asked for blocks "
         "of twice the size.",
         size, kept, order_names[order]);
    fill(within(size));
    give_all_but(kept, order);
    fill(within(2 * size));
}

static void merge_to_top(unsigned variant) {
    create(BASIC, variant < 3 ? MEMORY : 32 * KIB);
    if (variant >= 3) {
        const Order order = allowed(variant % COUNT(order_names));
        plan("Filled the arena with small blocks, freed all but %u of them %s, then asked for the "
             "largest blocks.",
             variant % 3, order_names[order]);
        fill(within(part_of(256)));
        give_all_but(variant % 3, order);
        fill_with_largest();
        return;
    }
    const int count = variant == 0 ? 1 : 100;
    plan("%sAllocated and freed %d of the basic blocks, then asked for the largest; twice over.",
         variant == 2 ? "Kept a quarter of the arena. " : "", count);
    if (variant == 2) {
        take(within(part_of(4)));
    }
    for (int round = 0; round < 2; round++) {
        const size_t first = block_count;
        for (int index = 0; index < count; index++) {
            take(1);
        }
        for (size_t number = first; number < block_count; number++) {
            give(&blocks[number]);
        }
        fill_with_largest();
        for (size_t number = first; number < block_count; number++) {
            give(&blocks[number]);
        }
    }
}

/* Merging with a split buddy puts a live block inside a free one. Filling the arena with small
 * blocks then hands that memory out twice, which the checker reports as an overlap. */
static void split_buddy(unsigned variant) {
    create(BASIC, variant % 2 == 0 ? MEMORY : 16 * KIB);
    const size_t least = part_of(128);
    plan("Filled the arena with blocks of %zu to %zu, and freed some whose buddies are split. Then "
         "asked for blocks of %zu until none was left.",
         least, part_of(32), least);
    fill_with_mixed(least, part_of(32));
    give_all_but(list_live(UPWARDS) * (1 + variant % 3) / 4, SHUFFLED);
    fill(within(least));
}

/* ---- Limits --------------------------------------------------------------------------------- */

enum { HUGE_BYTES = 1 << 30 }; /* the block for a request of this size overflows an int */

static void give_every_other_one(void) {
    const size_t count = list_live(EVEN_ONES_FIRST);
    for (size_t index = 0; index < count / 2; index++) {
        give(listed[index]);
    }
}

static void ask_for_too_much(void) {
    const size_t arena = model_arena_bytes();
    const size_t requests[] = {sizes.memory + 1, arena + 1, 2 * arena, 16 * arena};
    for (size_t index = 0; index < COUNT(requests) && requests[index] < HUGE_BYTES; index++) {
        give(take(requests[index]));
    }
}

static void huge_request(unsigned variant) {
    static const size_t huge[] = {HUGE_BYTES, HUGE_BYTES + 1, INT_MAX - MAX_HEADER, INT_MAX - 8,
                                  INT_MAX};
    (void)variant;
    create(BASIC, MEMORY);
    plan("Asked for sizes from 1G up to the largest int, and then for a small block.");
    for (size_t index = 0; index < COUNT(huge); index++) {
        give(take(huge[index]));
    }
    take(within(part_of(32)));
}

static void null_when_full(unsigned variant) {
    create(BASIC, MEMORY);
    const size_t size = part_of(variant == 0 ? 4 : 32);
    if (variant == 2) {
        plan("Asked for more than the arena holds. Then filled the arena.");
        ask_for_too_much();
        fill_with_largest();
        return;
    }
    plan("Filled the arena with blocks of %zu, freed every other one, and asked for larger ones.",
         size);
    fill(within(size));
    give_every_other_one();
    for (size_t larger = 2 * size; larger <= part_of(1); larger *= 2) {
        take(within(larger));
    }
    check_contents();
}

/* Frees blocks that are not each other's buddies, and asks for them again. This tests long free
 * lists without depending on merging. */
static void recovery(unsigned variant) {
    create(BASIC, variant < 2 ? MEMORY : 32 * KIB);
    const size_t size = part_of(variant % 2 == 0 ? 32 : 256);
    plan(
        "Filled the arena with blocks of %zu. Then, again and again, freed some and asked for them "
        "back until it was refused.",
        size);
    fill(within(size));
    for (int round = 0; round < 3; round++) {
        give_all_but(list_live(UPWARDS) - 1, SHUFFLED);
        fill(within(size));
        give_every_other_one();
        take(within(2 * size));
        fill(within(size));
    }
}

/* Checks that the bytes just before and after the arena are still zero. A short overrun does not
 * crash, here or with a real malloc, so it has to be looked for. */
static void expect_no_write_outside(void) {
    const Region arena = guest.arena;
    for (ptrdiff_t step = 1; arena.mapping != NULL && step <= SLACK_BYTES; step++) {
        const ptrdiff_t after = (ptrdiff_t)arena.size + step - 1;
        if (arena.start[after] != 0 || arena.start[-step] != 0) {
            fail_test("no write outside the arena", "one at offset %td, in an arena of %zu bytes",
                      arena.start[after] != 0 ? after : -step, arena.size);
        }
    }
}

static void odd_memory(unsigned variant) {
    static const size_t memories[] = {384 * KIB,    100000,       448 * KIB + 640,
                                      64 * KIB + 1, 64 * KIB - 1, 13 * BASIC};
    if (fixed_sizes().memory != 0) {
        skip("The course fixes the memory size.");
    }
    const size_t basic = fixed_sizes().basic != 0 ? fixed_sizes().basic : BASIC;
    create_exactly(basic, memories[variant / 2] * (least_block(fixed_sizes()) / BASIC));
    plan("Filled the arena, with small and large blocks in turn, and freed all in between. An "
         "allocator may round the memory size up only if it takes that much from the system.");
    for (unsigned round = variant % 2; round < 3; round++) {
        if (round % 2 == 0) {
            fill(within(part_of(128)));
        }
        fill_with_largest();
        give_all_but(0, allowed(round == 0 ? UPWARDS : SHUFFLED));
    }
    fill_with_largest();
    expect_no_write_outside();
}

/* ---- The arena ------------------------------------------------------------------------------ */

/* This arena has only 512 basic blocks, so no reasonable design needs tables of half its size. An
 * allocator that holds that much extra memory must have a second arena. */
enum { LARGE_BASIC = 2 * KIB, LARGE_MEMORY = KIB * KIB };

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

static void one_arena(unsigned variant) {
    enum { BLOCKS = 16 };
    skip_if_memory_is_fixed();
    create(variant == 0 ? BASIC : LARGE_BASIC, variant == 0 ? MEMORY : LARGE_MEMORY);
    const size_t memory = sizes.memory;
    plan("Allocated %d blocks, and looked at where the allocator had got their memory.", BLOCKS);
    for (int count = 0; count < BLOCKS; count++) {
        take(within(memory / BLOCKS / 4));
    }
    const Region *const arena = region_around(blocks[0].start);
    if (arena == NULL || arena->phase != PHASE_CREATE) {
        fail_test("an arena that was taken with malloc or new on creation",
                  "memory from elsewhere");
    }
    if (arena->size < memory || arena->size > 4 * memory) {
        fail_test("an arena of about the memory size", "one of %zu bytes", arena->size);
    }
    for (const Block *block = blocks; block != blocks + block_count; block++) {
        if (region_around(block->start) != arena) {
            fail_test("all blocks in one arena", "offset %td, in another",
                      guest_offset(block->start));
        }
    }
    if (sizes.basic == LARGE_BASIC) {
        expect_little_beside(arena, "no second arena");
    }
}

static void arena_returned(unsigned variant) {
    skip_if_memory_is_fixed();
    create(variant == 0 ? BASIC : LARGE_BASIC, variant == 0 ? MEMORY : LARGE_MEMORY);
    plan("Allocated a block, %s, and destroyed the allocator.",
         variant == 0 ? "freed it" : "kept it");
    take(within(KIB));
    const unsigned char *const block = blocks[0].start;
    if (region_around(block) == NULL) {
        fail_test("an arena from the system to give back", "memory from elsewhere");
    }
    if (variant == 0) {
        give(&blocks[0]);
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

static void expect_untouched_dirt(void) {
    for (size_t index = 0; index < guest.system->region_count; index++) {
        const Region region = guest.system->regions[index];
        const size_t at = first_changed_byte(region.start + region.size, region.slack, DIRT);
        if (region.is_dirty && at != region.slack) {
            plan("Looked at the bytes just past all that it had taken from malloc and new.");
            fail_test("no write outside its own memory", "one at byte %zu of a piece of %zu bytes",
                      region.size + at, region.size);
        }
    }
}

/* An even variant runs on zeroed memory, and the next makes the same calls on memory filled with
 * junk. If only that fails, the junk must be the cause. The large arena overfills a table of a
 * fixed size. Nothing is freed if the frees have cost points already. */
static void dirty_memory(unsigned variant) {
    enum { BLOCKS = 24 };
    const bool frees = (allowances & ALLOWANCE_LOSS) == 0;
    plan("Allocated%s %d blocks.", frees ? ", freed and allocated" : "", BLOCKS);
    if (variant % 2 != 0) {
        allowances &= ~(unsigned)ALLOWANCE_ZEROS;
        plan(
            "Made calls that work when malloc and new return zeroed memory, but filled that memory "
            "with 0x%x, and the bytes after it too. They promise no zeros.",
            DIRT);
    }
    dice = (Random){0};
    create(BASIC, variant < 2 ? MEMORY : 16 * KIB * KIB);
    ask_only_where_there_is_room();
    for (int round = 0; round < 2; round++) {
        for (int count = 0; count < BLOCKS; count++) {
            take(within((size_t)BASIC << count % 8));
        }
        give_all_but(frees ? 0 : MAX_LIVE, SHUFFLED);
    }
    if (variant < 2) {
        fill(within(part_of(256)));
    }
    expect_untouched_dirt();
}

/* ---- Workloads ------------------------------------------------------------------------------ */

static void serve(Sink *sink, const Request *request) {
    static Block *held[MAX_LIVE];
    (void)sink;
    if (request->kind == REQUEST_ALLOC) {
        held[request->slot] = take(request->size);
    } else {
        give(held[request->slot]);
    }
}

static void ackerman(unsigned variant) {
    create(BASIC, 16 * KIB * KIB);
    ask_only_where_there_is_room();
    const size_t cap = variant == 0 ? ACKERMAN_MAX_REQUEST : 64 * KIB;
    const size_t most = part_of(variant == 0 ? 32 : 128);
    const WorkloadParams params = {
        .n = 2 + variant, .m = 3 + variant, .max_request = most < cap ? most : cap, .seed = 1};
    plan("Ran the requests of `memtest -n %u -m %u --max-request %zu`.", params.n, params.m,
         params.max_request);
    ackerman_run(&params, &(Sink){.serve = serve});
}

/* Mostly allocates until REFUSALS requests have been refused, then mostly frees until no block is
 * live, and repeats. */
static void random_stress(unsigned variant) {
    enum { STEPS = 5000, REFUSALS = 30 };
    static Block *held[MAX_LIVE];
    create((size_t)BASIC << variant % 3, variant < 3 ? 128 * KIB : 2 * KIB * KIB);
    const uint32_t doublings = (uint32_t)__builtin_ctzll(part_of(8) / MAX_HEADER) + 1;
    plan("Made %d random calls (seed %u) that fill and empty the arena in turn, freed all, and "
         "asked for the largest blocks.",
         STEPS, variant);
    for (uint32_t step = 0, count = 0, refused = 0; step < STEPS; step++) {
        refused = count == 0 ? 0 : refused;
        if (count != 0 && random_below(&dice, 4) < (refused < REFUSALS ? 1U : 3U)) {
            const uint32_t index = random_below(&dice, count);
            give(held[index]);
            held[index] = held[--count];
            continue;
        }
        const uint32_t most = (uint32_t)MAX_HEADER << random_below(&dice, doublings);
        held[count] = take(1 + random_below(&dice, most));
        if (held[count] != NULL) {
            count++;
        } else {
            refused++;
        }
    }
    give_all_but(0, SHUFFLED);
    fill_with_largest();
    expect_no_write_outside();
}

#define ITEM(name, variants)                                                                       \
    { #name, name, variants }

const Item items[] = {
    ITEM(usable_blocks, 2),
    ITEM(boundary_sizes, 3),
    ITEM(rounding, 5),
    ITEM(basic_block, 6),
    ITEM(splitting, 7),
    ITEM(merge_any_order, 12),
    ITEM(merge_to_top, 7),
    ITEM(split_buddy, 12),
    ITEM(null_when_full, 3),
    ITEM(recovery, 4),
    ITEM(odd_memory, 12),
    ITEM(one_arena, 2),
    ITEM(arena_returned, 2),
    ITEM(ackerman, 2),
    ITEM(random_stress, 4),
    ITEM(dirty_memory, 4),
    ITEM(huge_request, 1),
    ITEM(alignment, 2),
    /* No teacher's test can have these names, and no points file. */
    {"#every_size", every_size, EVERY_SIZE_VARIANTS},
    {"#most_sizes", most_sizes, 1},
    {"#links", find_links, 1},
    {"#speed", measure_speed, 1},
    {NULL, NULL, 0},
};
