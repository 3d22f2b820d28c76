#include "tests/grader/rubric/trial.h"

#include "tests/grader/glue/subject.h"
#include "tests/grader/glue/system.h"

#include <string.h>

typedef struct Block {
    unsigned char *bytes;
    size_t size;
    unsigned char fill;
} Block;

static void *allocator;
static size_t arena_size;
static const unsigned char *origin;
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

void *create(size_t basic_block_size, size_t memory_size) {
    snprintf(journal->creation, CALL_BYTES, "Basic block %zu, memory %zu", basic_block_size,
             memory_size);
    note_call("create(%zu, %zu)", basic_block_size, memory_size);
    phase = PHASE_CREATE;
    allocator = subject_create(basic_block_size, arena_size = memory_size);
    phase = PHASE_NONE;
    if (allocator == NULL) {
        disappoint("an allocator", "NULL");
    }
    return allocator;
}

void destroy(void) {
    note_call("destroy()");
    phase = PHASE_DESTROY;
    subject_destroy(allocator);
    phase = PHASE_NONE;
}

static unsigned char *call_alloc(size_t size) {
    note_call("alloc(%zu)", size);
    phase = PHASE_ALLOC;
    unsigned char *const bytes = subject_alloc(allocator, size);
    phase = PHASE_NONE;
    if (bytes == NULL) {
        note_result(" = NULL");
        return NULL;
    }
    if (origin == NULL) {
        origin = region_around(bytes) != NULL ? region_around(bytes)->start : bytes;
    }
    note_result(" = @%td", bytes - origin);
    return bytes;
}

static void check_in_arena(const unsigned char *bytes, size_t size) {
    const Region *const home = region_around(bytes);
    const Region *const arena = largest_region();
    if (home != NULL && home->phase == PHASE_ALLOC && home->size < arena_size / 2) {
        disappoint("a block of the arena", "memory that this alloc took from malloc or new");
    }
    if (home == NULL ? arena != NULL && arena->size >= arena_size / 2 && arena->start == origin
                     : bytes + size > home->start + home->size) {
        disappoint("a block inside the arena",
                   "%zu bytes at offset %td, but the system gave only %zu", size, bytes - origin,
                   (home != NULL ? home : arena)->size);
    }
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
    blocks[slot] = (Block){bytes, size, (unsigned char)(1 + journal->call_count % 255)};
    slots_used = slot < slots_used ? slots_used : slot + 1;
    memset(bytes, blocks[slot].fill, size);
}

void take_nothing(size_t size) {
    const unsigned char *const bytes = call_alloc(size);
    if (bytes != NULL) {
        disappoint("NULL, since there is no room", "%zu bytes at offset %td", size, bytes - origin);
    }
}

static void check_block(int slot) {
    const Block block = blocks[slot];
    if (block.bytes[0] == block.fill && memcmp(block.bytes, block.bytes + 1, block.size - 1) == 0) {
        return;
    }
    size_t at = 0;
    while (block.bytes[at] == block.fill) {
        at++;
    }
    disappoint("a live block to keep what was written to it",
               "byte %zu of the %zu bytes at offset %td changed from 0x%02x to 0x%02x", at,
               block.size, offset_of(slot), block.fill, block.bytes[at]);
}

void give(int slot) {
    check_block(slot);
    note_call("free(@%td)", offset_of(slot));
    phase = PHASE_FREE;
    subject_free(allocator, blocks[slot].bytes);
    phase = PHASE_NONE;
    blocks[slot].bytes = NULL;
}

void check_contents(void) {
    for (int slot = 0; slot < slots_used; slot++) {
        if (is_taken(slot)) {
            check_block(slot);
        }
    }
}
