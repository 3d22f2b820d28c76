#include "grader/rubric/trial.h"

#include "grader/host/guest.h"
#include "harness/measure/fill.h"

#include <string.h>

typedef struct Block {
    unsigned char *bytes;
    size_t size;
    unsigned char fill;
} Block;

enum { SCRUBBED_BYTES = 4096 };

static const unsigned char *origin;
static bool probing;
static Block blocks[MAX_SLOTS];
static int slots_used;

bool is_taken(int slot) {
    return blocks[slot].bytes != NULL;
}

const unsigned char *address_of(int slot) {
    return blocks[slot].bytes;
}

ptrdiff_t offset_of(int slot) {
    return blocks[slot].bytes - origin;
}

/* A variable that the submission forgot to set then holds the same in every run. */
__attribute__((noinline)) static void scrub_stack(void) {
    char stack[SCRUBBED_BYTES];
    explicit_bzero(stack, sizeof stack);
}

static void load_and_create(size_t basic_block_size, size_t memory_size, bool dirty) {
    snprintf(journal->creation, CALL_BYTES, "Basic block %zu, memory %zu", basic_block_size,
             memory_size);
    note_call("create(%zu, %zu)", basic_block_size, memory_size);
    const char *const problem = guest_load();
    if (problem != NULL) {
        disappoint("code that can be loaded", "%s", problem);
    }
    guest.system->dirty = dirty;
    scrub_stack();
    if (!guest_create(basic_block_size, memory_size)) {
        disappoint("an allocator", "NULL");
    }
}

void create(size_t basic_block_size, size_t memory_size) {
    load_and_create(basic_block_size, memory_size, false);
}

void create_in_dirt(size_t basic_block_size, size_t memory_size) {
    load_and_create(basic_block_size, memory_size, true);
}

void destroy(void) {
    note_call("destroy()");
    scrub_stack();
    guest_destroy();
}

static unsigned char *call_alloc(size_t size) {
    note_call("alloc(%zu)", size);
    scrub_stack();
    unsigned char *const bytes = guest_alloc(size);
    if (bytes == NULL) {
        note_result(" = NULL");
        return NULL;
    }
    if (origin == NULL) {
        const Region *const home =
            arena_near(bytes) != NULL ? arena_near(bytes) : region_around(bytes);
        origin = home != NULL ? home->start : bytes;
    }
    note_result(" = @%td", bytes - origin);
    return bytes;
}

static void check_inside(const Region *region, const unsigned char *bytes, size_t size) {
    if (region != NULL && !region_holds(region, bytes, size)) {
        disappoint("a block inside the arena",
                   "%zu bytes at offset %td, but the system gave only %zu", size, bytes - origin,
                   region->size);
    }
}

static void check_in_arena(const unsigned char *bytes, size_t size) {
    const Region *const home = region_around(bytes);
    if (home != NULL && home->phase != PHASE_CREATE && home->size < guest.system->memory_size / 2) {
        disappoint("a block of the arena", "memory that this alloc took from malloc or new");
    }
    check_inside(home != NULL ? home : region_around(origin), bytes, size);
}

static void check_clear_of_others(const unsigned char *bytes, size_t size) {
    for (int slot = 0; slot < slots_used; slot++) {
        const Block other = blocks[slot];
        if (is_taken(slot) && bytes < other.bytes + other.size && other.bytes < bytes + size) {
            disappoint("a block that overlaps no live block",
                       "%zu bytes at offset %td, over the live %zu bytes at offset %td", size,
                       bytes - origin, other.size, offset_of(slot));
        }
    }
}

void take(int slot, size_t size) {
    unsigned char *const bytes = call_alloc(size);
    if (bytes == NULL) {
        disappoint("a block, since a buddy system has room for it", "NULL for %zu bytes", size);
    }
    check_in_arena(bytes, size);
    check_clear_of_others(bytes, size);
    blocks[slot] = (Block){bytes, size, fill_for(journal->call_count)};
    slots_used = slot < slots_used ? slots_used : slot + 1;
    fill_block(bytes, size, blocks[slot].fill);
}

void take_nothing(size_t size) {
    const unsigned char *const bytes = call_alloc(size);
    if (bytes != NULL) {
        disappoint("NULL, since there is no room", "%zu bytes at offset %td", size, bytes - origin);
    }
}

static void check_slack(const Region *arena) {
    for (size_t at = arena->size; arena->mapping != NULL && at < arena->size + SLACK_BYTES; at++) {
        if (arena->start[at] != 0) {
            disappoint("no write outside the arena",
                       "one at offset %zu, but the system gave only %zu bytes", at, arena->size);
        }
    }
}

void probe_past_end(size_t size, size_t count) {
    const Region *const arena = region_around(origin);
    probing = true;
    for (const unsigned char *bytes = origin; arena != NULL && bytes != NULL && count-- > 0;) {
        bytes = call_alloc(size);
        check_inside(arena_near(bytes), bytes, size);
        check_slack(arena);
    }
}

void judge_fault(const void *address) {
    const Region *const arena = arena_near(address);
    journal->finished = probing && arena == NULL;
    if (arena != NULL) {
        snprintf(watch->note, NOTE_BYTES, "It touched offset %td of an arena of %zu bytes.",
                 (const unsigned char *)address - arena->start, arena->size);
    }
}

static void check_block(int slot) {
    const Block block = blocks[slot];
    const size_t at = first_changed_byte(block.bytes, block.size, block.fill);
    if (at == block.size) {
        return;
    }
    disappoint("a live block to keep what was written to it",
               "byte %zu of the %zu bytes at offset %td changed from 0x%02x to 0x%02x", at,
               block.size, offset_of(slot), block.fill, block.bytes[at]);
}

void give(int slot) {
    check_block(slot);
    note_call("free(@%td)", offset_of(slot));
    scrub_stack();
    guest_free(blocks[slot].bytes);
    blocks[slot].bytes = NULL;
}

void check_contents(void) {
    for (int slot = 0; slot < slots_used; slot++) {
        if (is_taken(slot)) {
            check_block(slot);
        }
    }
}
