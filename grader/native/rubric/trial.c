#include "grader/native/rubric/trial.h"

#include "grader/native/host/guest.h"
#include "grader/native/host/room.h"
#include "harness/measure/fill.h"

#include <dlfcn.h>
#include <string.h>

typedef struct Block {
    unsigned char *bytes;
    size_t size;
    unsigned char fill;
} Block;

enum { SCRUBBED_BYTES = 4096 };

static const unsigned char *origin;
static enum { NOT_PROBING, PROBING_THE_END, PROBING_FOR_OVERLAP } probing;
static bool is_fixed;
static Room room;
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

static void load_once(void) {
    const char *const problem = guest.library == NULL ? guest_load() : NULL;
    if (problem != NULL) {
        disappoint("code that can be loaded", "%s", problem);
    }
}

static size_t declared_size(const char *name) {
    load_once();
    const size_t *const size = dlsym(guest.library, name);
    return size != NULL ? *size : 0;
}

Sizes fixed_sizes(void) {
    return (Sizes){declared_size("subject_block_size"), declared_size("subject_memory_size")};
}

void *call_create(size_t basic_block_size, size_t memory_size) {
    snprintf(journal->creation, CALL_BYTES, "Basic block %zu, memory %zu.", basic_block_size,
             memory_size);
    journal->sizes = (ScriptHeader){(uint32_t)basic_block_size, (uint32_t)memory_size};
    note_call("create(%zu, %zu)", basic_block_size, memory_size);
    load_once();
    scrub_stack();
    origin = NULL;
    guest_create(basic_block_size, memory_size);
    return guest.allocator;
}

/* A memory size that is left to the item grows with a basic block that is not. */
Sizes create(size_t basic_block_size, size_t memory_size) {
    enum { LEAST_BLOCKS = 128 };
    const Sizes fixed = fixed_sizes();
    Sizes sizes = {fixed.basic != 0 ? fixed.basic : basic_block_size,
                   fixed.memory != 0 ? fixed.memory : memory_size};
    while (fixed.memory == 0 && sizes.memory < LEAST_BLOCKS * sizes.basic) {
        sizes.memory *= 2;
    }
    while (fixed.basic == 0 && sizes.memory < LEAST_BLOCKS * sizes.basic &&
           sizes.basic > 2 * MAX_HEADER) {
        sizes.basic /= 2;
    }
    is_fixed = fixed.basic != 0 || fixed.memory != 0;
    room = (Room){.block_size = sizes.basic, .memory_size = sizes.memory};
    if (call_create(sizes.basic, sizes.memory) == NULL) {
        disappoint("an allocator", "NULL");
    }
    return sizes;
}

Sizes create_in_dirt(size_t basic_block_size, size_t memory_size) {
    load_once();
    guest.system->dirty = true;
    return create(basic_block_size, memory_size);
}

void destroy(void) {
    note_call("destroy()");
    scrub_stack();
    guest_destroy();
}

unsigned char *call_alloc(size_t size) {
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

bool try_take(int slot, size_t size) {
    note_move(MOVE_ALLOC, slot, size);
    unsigned char *const bytes = call_alloc(size);
    if (bytes == NULL) {
        return false;
    }
    check_in_arena(bytes, size);
    check_clear_of_others(bytes, size);
    blocks[slot] = (Block){bytes, size, fill_for(journal->call_count)};
    slots_used = slot < slots_used ? slots_used : slot + 1;
    fill_block(bytes, size, blocks[slot].fill);
    room_take(&room, size);
    return true;
}

void take(int slot, size_t size) {
    if (!try_take(slot, size)) {
        disappoint("a block, since a buddy system has room for it", "NULL for %zu bytes", size);
    }
}

void take_if_room(int slot, size_t size) {
    if (!is_fixed || room_is_sure(&room, size)) {
        take(slot, size);
    }
}

void take_nothing(size_t size) {
    note_move(MOVE_ALLOC, MAX_SLOTS, size);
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
    probing = PROBING_THE_END;
    for (const unsigned char *bytes = origin; arena != NULL && bytes != NULL && count-- > 0;) {
        note_move(MOVE_ALLOC, MAX_SLOTS, size);
        bytes = call_alloc(size);
        check_inside(arena_near(bytes), bytes, size);
        check_slack(arena);
    }
}

/* A crash while there is sure to be room is no way of refusing. */
void probe_for_overlap(size_t size, size_t count) {
    for (; count > 0; count--) {
        probing = room_is_sure(&room, size) ? NOT_PROBING : PROBING_FOR_OVERLAP;
        note_move(MOVE_ALLOC, MAX_SLOTS, size);
        const unsigned char *const bytes = call_alloc(size);
        if (bytes == NULL) {
            break;
        }
        check_clear_of_others(bytes, size);
        room_take(&room, size);
    }
    check_contents();
}

void judge_fault(const void *address) {
    const Region *const arena = arena_near(address);
    journal->finished =
        probing == PROBING_FOR_OVERLAP || (probing == PROBING_THE_END && arena == NULL);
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

void call_free(unsigned char *block) {
    note_call("free(@%td)", block - origin);
    scrub_stack();
    guest_free(block);
}

void give(int slot) {
    if (is_taken(slot)) {
        check_block(slot);
        note_move(MOVE_FREE, slot, 0);
        call_free(blocks[slot].bytes);
        room_give(&room, blocks[slot].size);
        blocks[slot].bytes = NULL;
    }
}

void give_all(void) {
    for (int slot = 0; slot < slots_used; slot++) {
        give(slot);
    }
}

void check_contents(void) {
    for (int slot = 0; slot < slots_used; slot++) {
        if (is_taken(slot)) {
            check_block(slot);
        }
    }
}
