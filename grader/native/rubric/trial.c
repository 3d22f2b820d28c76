#include "grader/native/rubric/trial.h"

#include "grader/native/host/room.h"

#include <dlfcn.h>
#include <stdarg.h>

static enum { NOT_PROBING, PROBING_THE_END, PROBING_FOR_OVERLAP } probing;

void plan(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(watch->plan, TEXT_BYTES, format, arguments);
    va_end(arguments);
}

void skip(const char *reason) {
    plan("%s", reason);
    conclude(VERDICT_SKIPPED);
}

void fail_test(const char *expected, const char *got_format, ...) {
    va_list arguments;
    va_start(arguments, got_format);
    vsnprintf(watch->got, TEXT_BYTES, got_format, arguments);
    va_end(arguments);
    snprintf(watch->expected, TEXT_BYTES, "%s", expected);
    conclude(VERDICT_OTHER);
}

static uint32_t declared_size(const char *name) {
    guest_load_once();
    const size_t *const size = dlsym(guest.library, name);
    return size != NULL ? (uint32_t)*size : 0;
}

Sizes fixed_sizes(void) {
    return (Sizes){declared_size("subject_block_size"), declared_size("subject_memory_size")};
}

/* A memory size that is left to the item grows with a basic block that is not. */
Sizes create(size_t basic_block_size, size_t memory_size) {
    enum { LEAST_BLOCKS = 128 };
    const Sizes fixed = fixed_sizes();
    Sizes sizes = {fixed.basic != 0 ? fixed.basic : (uint32_t)basic_block_size,
                   fixed.memory != 0 ? fixed.memory : (uint32_t)memory_size};
    while (fixed.memory == 0 && sizes.memory < LEAST_BLOCKS * sizes.basic) {
        sizes.memory *= 2;
    }
    while (fixed.basic == 0 && sizes.memory < LEAST_BLOCKS * sizes.basic &&
           sizes.basic > 2 * MAX_HEADER) {
        sizes.basic /= 2;
    }
    check_create(sizes);
    return sizes;
}

ptrdiff_t offset_of(int slot) {
    return guest_offset(blocks[slot].start);
}

bool try_take(int slot, size_t size) {
    return check_alloc((size_t)slot, size, true);
}

void take(int slot, size_t size) {
    if (!try_take(slot, size)) {
        conclude(VERDICT_REFUSED);
    }
}

void take_if_room(int slot, size_t size) {
    if (room_is_sure(size) || (fixed_sizes().basic == 0 && fixed_sizes().memory == 0)) {
        take(slot, size);
    }
}

void take_nothing(size_t size) {
    const unsigned char *const start = call_alloc(MAX_SLOTS, size);
    if (start != NULL) {
        fail_test("NULL, since there is no room", "%zu bytes at offset %td", size,
                  guest_offset(start));
    }
}

void probe_past_end(size_t size, size_t count) {
    const Region arena = guest.arena;
    probing = PROBING_THE_END;
    for (const unsigned char *start = arena.start; start != NULL && count-- > 0;) {
        start = call_alloc(MAX_SLOTS, size);
        if (arena_near(start) != NULL && judge_bounds(start, size) != VERDICT_SOUND) {
            conclude(VERDICT_OUTSIDE);
        }
        for (size_t at = arena.size; arena.mapping != NULL && at < arena.size + SLACK_BYTES; at++) {
            if (arena.start[at] != 0) {
                fail_test("no write outside the arena",
                          "one at offset %zu, but the system gave only %zu bytes", at, arena.size);
            }
        }
    }
}

/* Where the arena has room, a crash is a bug, and not the student's way of saying "full". */
void probe_for_overlap(size_t size, size_t count) {
    for (; count > 0; count--) {
        probing = room_is_sure(size) ? NOT_PROBING : PROBING_FOR_OVERLAP;
        const unsigned char *const start = call_alloc(MAX_SLOTS, size);
        if (start == NULL) {
            break;
        }
        for (const Block *other = blocks; other != blocks + block_count; other++) {
            if (other->is_live && start < other->start + other->size &&
                other->start < start + size) {
                fail_test("a block that overlaps no live block", "one that does");
            }
        }
        room_take(size);
    }
    check_contents();
}

void judge_fault(const void *address) {
    guest_note_fault(address);
    if (probing == PROBING_FOR_OVERLAP ||
        (probing == PROBING_THE_END && arena_near(address) == NULL)) {
        watch->verdict = VERDICT_SOUND;
    }
}

void give(int slot) {
    check_free((size_t)slot);
}

void give_all(void) {
    for (size_t slot = 0; slot < block_count; slot++) {
        check_free(slot);
    }
}
