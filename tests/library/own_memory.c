/* Allocators in the caller's memory: setting up, resizing, reserving and walking. */
#include "tests/library/fixture.h"

#include <sys/mman.h>

enum { GUARD = 0xa5 };

static _Alignas(8192) unsigned char memory[16384];
static unsigned char metadata[4096];

static bool untouched(const unsigned char *bytes, size_t size) {
    return holds_only(bytes, size, GUARD);
}

/* Takes every block there is, most aligned first, and fills it. Returns their bytes. */
static size_t exhaust(BuddyAllocator *allocator, const unsigned char *buffer, size_t size) {
    size_t total = 0;
    for (size_t alignment = 8192; alignment >= 16; alignment /= 2) {
        for (unsigned char *block; (block = buddy_aligned_alloc(allocator, alignment, 1));) {
            const size_t usable = buddy_usable_size(allocator, block);
            REQUIRE((uintptr_t)block % alignment == 0 && usable >= alignment);
            REQUIRE(block >= buffer && block + usable <= buffer + size);
            memset(block, 0xff, usable);
            total += usable;
        }
    }
    REQUIRE(buddy_check(allocator) == BUDDY_OK);
    buddy_destroy(allocator);
    return total;
}

LOOP_TEST(one_buffer_works_at_every_small_size_and_misalignment, 2) {
    const size_t block = _i == 0 ? 16 : 64;
    const size_t fixed = buddy_metadata_size(block, 0);
    for (size_t shift = 0; shift < 128; shift++) {
        size_t previous = 0;
        for (size_t size = 0; size < fixed + 600; size++) {
            unsigned char *const buffer = memory + 64 + shift;
            memset(buffer - 64, GUARD, size + 128);
            BuddyAllocator *const allocator = buddy_init(buffer, size, block);
            const size_t total = allocator == NULL ? 0 : exhaust(allocator, buffer, size);
            REQUIRE(allocator == NULL ? untouched(buffer, size) : total > 0);
            REQUIRE(total == previous || total == previous + block);
            REQUIRE(total + total / block + fixed + 2 * block >= size); /* nothing else is lost */
            REQUIRE(untouched(buffer - 64, 64) && untouched(buffer + size, 64));
            previous = total;
        }
    }
}

LOOP_TEST(two_buffers_work_at_every_small_size_and_misalignment, 2) {
    const size_t block = _i == 0 ? 16 : 64;
    for (size_t shift = 0; shift < 256; shift++) {
        for (size_t size = 0; size < 600; size++) {
            const size_t needed = buddy_metadata_size(block, size);
            const size_t first = (shift + block - 1) / block;
            const size_t end = (shift + size) / block;
            unsigned char *const table = metadata + shift % 16;
            table[needed] = GUARD;
            BuddyAllocator *const allocator =
                buddy_init_split(table, needed, memory + shift, size, block);
            REQUIRE((allocator != NULL) == (end > first));
            REQUIRE(allocator == NULL ||
                    exhaust(allocator, memory + shift, size) == (end - first) * block);
            REQUIRE(table[needed] == GUARD);
        }
    }
}

TEST(unusable_buffers_are_refused) {
    const size_t needed = buddy_metadata_size(16, 4096);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    void *const near_the_top = (void *)(UINTPTR_MAX - 4095);
    ck_assert_ptr_null(buddy_init(NULL, 8192, 16));
    ck_assert_ptr_null(buddy_init(memory, 8192, SIZE_MAX));
    ck_assert_ptr_null(buddy_init(memory, SIZE_MAX, 16));
    ck_assert_ptr_null(buddy_init(near_the_top, 8192, 16));
    ck_assert_ptr_null(buddy_init_split(NULL, needed, memory, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(metadata, needed, NULL, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(metadata, needed, memory, 4096, SIZE_MAX));
    ck_assert_ptr_null(buddy_init_split(metadata, needed - 8, memory, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(metadata, 10, memory, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(memory + 4095, needed, memory, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(memory, needed, memory + needed - 1, 4096, 16));
    ck_assert_ptr_null(buddy_init_split(memory, needed, memory, 4096, 16));
    ck_assert_ptr_nonnull(buddy_init_split(memory + 4096, needed, memory, 4096, 16));
    ck_assert_uint_eq(buddy_metadata_size(SIZE_MAX, 4096), 0);
}

static char *map(size_t size, int protection) {
    char *const pages = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(pages != MAP_FAILED);
    return pages;
}

TEST(alignment_past_two_mib_is_exact_or_refused) {
    char *const pages = map(32 * MIB, PROT_READ | PROT_WRITE);
    char *const aligned = pages + -(uintptr_t)pages % (8 * MIB);
    for (size_t shift = 0; shift < 8 * MIB; shift += MIB / 2) {
        BuddyAllocator *const allocator =
            buddy_init_split(metadata, sizeof metadata, aligned + shift, 16 * MIB, 64 * KIB);
        const uintptr_t large = (uintptr_t)buddy_aligned_alloc(allocator, 4 * MIB, 1);
        const uintptr_t huge_page = (uintptr_t)buddy_alloc(allocator, 2 * MIB);
        REQUIRE(large % (4 * MIB) == 0 && (large != 0 || shift != 0));
        REQUIRE(huge_page != 0 && huge_page % (2 * MIB) == 0);
        finish(allocator);
    }
}

TEST(growing_merges_with_the_old_end_and_stops_at_the_metadata) {
    BuddyAllocator *const allocator =
        buddy_init_split(metadata, buddy_metadata_size(128, 8192), memory, 1024, 128);
    ck_assert_int_eq(buddy_resize(allocator, 16384), BUDDY_BAD_RANGE);
    ck_assert_int_eq(buddy_resize(allocator, 8192), BUDDY_OK);
    ck_assert_ptr_eq(buddy_alloc(allocator, 8192), memory);
    finish(allocator);
}

MODE_TEST(shrinking_stops_at_a_live_block) {
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    buddy_alloc(allocator, 1024);
    void *const second = buddy_alloc(allocator, 1024);
    ck_assert_int_eq(buddy_resize(allocator, 1920), BUDDY_BUSY);
    buddy_free(allocator, second);
    ck_assert_int_eq(buddy_resize(allocator, 1024), BUDDY_OK);
    ck_assert_ptr_null(buddy_alloc(allocator, 1));
    ck_assert_int_eq(buddy_resize(allocator, 4096 + 128), BUDDY_BAD_RANGE);
    ck_assert_int_eq(buddy_resize(allocator, 4096), BUDDY_OK);
    finish(allocator);
}

TEST(holes_in_a_memory_map_are_never_touched) {
    const size_t page = 64 * KIB;
    char *const pages = map(8 * page, PROT_NONE);
    BuddyAllocator *const allocator =
        buddy_init_reserved(metadata, sizeof metadata, pages, 8 * page, 4096);
    ck_assert_ptr_null(buddy_alloc(allocator, 1));
    for (size_t index = 1; index < 8; index += 2) {
        REQUIRE(mprotect(pages + index * page, page, PROT_READ | PROT_WRITE) == 0);
        ck_assert_int_eq(buddy_release(allocator, pages + index * page, page), BUDDY_OK);
    }
    ck_assert_uint_eq(exhaust(allocator, (unsigned char *)pages, 8 * page), 4 * page);
}

TEST(ranges_that_wrap_are_refused) {
    BuddyAllocator *const allocator = buddy_create(128, 4096);
    ck_assert_int_eq(buddy_reserve(allocator, arena_of(allocator) + 256, SIZE_MAX),
                     BUDDY_BAD_RANGE);
    ck_assert_int_eq(buddy_release(allocator, arena_of(allocator) - 128, 256), BUDDY_BAD_RANGE);
    finish(allocator);
}

static bool count_until_free(void *context, const BuddyBlock *block) {
    ++*(int *)context;
    return block->state != BUDDY_BLOCK_FREE;
}

TEST(a_visitor_can_stop_the_walk) {
    BuddyAllocator *const allocator = create(BUDDY_MERGE_EAGER, 128, 4096);
    int visited = 0;
    buddy_alloc(allocator, 1);
    ck_assert(!buddy_walk(allocator, count_until_free, &visited));
    ck_assert_int_eq(visited, 2);
    finish(allocator);
}

TEST(the_constant_metadata_size_is_enough_and_not_much_more) {
    static unsigned char fixed[BUDDY_METADATA_SIZE(64, sizeof memory)];
    ck_assert_uint_ge(sizeof fixed, buddy_metadata_size(64, sizeof memory));
    for (size_t block = 0; block < 5000; block += 1 + block / 8) {
        for (size_t size = 1; size < SIZE_MAX / 2; size += 1 + size / 16) {
            const size_t needed = buddy_metadata_size(block, size);
            const size_t constant = BUDDY_METADATA_SIZE(block, size);
            REQUIRE(constant >= needed);
            REQUIRE((block & (block - 1)) != 0 || constant <= needed + needed / 50 + 3 * KIB);
        }
    }
}
