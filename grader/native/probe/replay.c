#include "grader/native/probe/replay.h"

#include "grader/native/host/guest.h"
#include "grader/native/host/room.h"
#include "grader/native/probe/witness.h"
#include "harness/measure/fill.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_CLOSE_STEPS = 5000, MAX_CHECKED_STEPS = 200, MIN_ALIGNMENT = 8, MAX_REQUEST = 1 << 30 };

enum { LOOK_STEPS = 5 }; /* two allocs, two frees, and an alloc that needs them merged */

static Outcome *outcome;
static Blocks blocks;
static void *live_tree;             /* of Blocks, in address order */
static const unsigned char *origin; /* of the offsets */
static Room room;
static bool checks_alignment;

__attribute__((noinline)) void failing_request(void) {
    __asm__ volatile("");
}

_Noreturn static void conclude(Verdict verdict) {
    outcome->verdict = verdict;
    fflush(NULL);
    _exit(EXIT_SUCCESS);
}

static void note_fault(const void *address) {
    const Region *const arena = largest_arena();
    outcome->has_touched = (uintptr_t)address > SLACK_BYTES && arena != NULL;
    outcome->touched = outcome->has_touched ? (const unsigned char *)address - arena->start : 0;
}

static void check_block(const Block *block) {
    const size_t at = first_changed_byte(block->start, block->size, block->fill);
    if (at != block->size) {
        outcome->other = block - blocks.all;
        outcome->byte = (int64_t)at;
        conclude(VERDICT_CHANGED);
    }
}

static void check_all(void) {
    for (size_t index = 0; index < blocks.count; index++) {
        if (blocks.all[index].is_live) {
            check_block(&blocks.all[index]);
        }
    }
}

/* Blocks that overlap are equal, so a search for a new one finds what it clashes with. */
static int by_place(const void *one, const void *other) {
    const Block *const first = one;
    const Block *const second = other;
    return (first->start >= second->start + second->size) -
           (second->start >= first->start + first->size);
}

static void check_place(Block *block) {
    const Region *const home = region_near(block->start);
    if (origin == NULL) {
        const Region *const first = home != NULL ? home : largest_arena();
        origin = first != NULL ? first->start : block->start;
        outcome->arena_bytes = first != NULL ? first->size : 0;
    }
    outcome->is_served[outcome->step % KEPT_STEPS] = true;
    outcome->offsets[outcome->step % KEPT_STEPS] = block->start - origin;
    if (home != NULL ? !region_holds(home, block->start, block->size) : largest_arena() != NULL) {
        conclude(VERDICT_OUTSIDE);
    }
    Block *const *const found = tsearch(block, &live_tree, by_place);
    if (found != NULL && *found != block) {
        outcome->other = *found - blocks.all;
        conclude(VERDICT_OVERLAP);
    }
    if ((uintptr_t)block->start % MIN_ALIGNMENT != 0 && checks_alignment) {
        conclude(VERDICT_MISALIGNED);
    }
}

static void allocate(Move move) {
    Block *const block = &blocks.all[move.block];
    unsigned char *const start = move.size > MAX_REQUEST ? NULL : guest_alloc(move.size);
    blocks.count = move.block + 1;
    if (start == NULL) {
        if (room_is_sure(&room, move.size)) {
            conclude(VERDICT_REFUSED);
        }
        return;
    }
    *block = (Block){start, move.size, fill_for(move.block), false};
    check_place(block);
    fill_block(start, move.size, block->fill);
    block->is_live = true;
    room_take(&room, move.size);
    witness_handing_out(block);
}

static void release(Block *block) {
    if (block->is_live) {
        check_block(block);
        block->is_live = false;
        tdelete(block, &live_tree, by_place);
        room_give(&room, block->size);
        guest_free(block->start);
    }
}

static void begin_step(size_t step, size_t stop_at) {
    outcome->step = step;
    outcome->is_served[step % KEPT_STEPS] = false;
    if (step == stop_at) {
        failing_request();
    }
}

void replay(const Script *script, Care care, Outcome *shared, size_t stop_at) {
    const ScriptHeader sizes = script->sizes;
    outcome = shared;
    checks_alignment = script->checks_alignment;
    *outcome = (Outcome){.verdict = VERDICT_FAULT};
    room = (Room){.block_size = sizes.block_size, .memory_size = sizes.memory_size};
    blocks.all = take_pages((script->count + 1) * sizeof(Block));
    guard_start(note_fault);
    if (guest_load() != NULL) {
        conclude(VERDICT_SOUND); /* there is nothing to learn here */
    }
    if (care == CARE_CLOSE && script->count <= MAX_CLOSE_STEPS) {
        witness_start(&blocks, outcome, script->count == LOOK_STEPS ? LOOK_STEPS - 1 : SIZE_MAX);
    }
    begin_step(0, stop_at);
    if (!guest_create(sizes.block_size, sizes.memory_size)) {
        conclude(VERDICT_REFUSED);
    }
    outcome->arena_bytes = largest_arena() != NULL ? largest_arena()->size : 0;
    for (size_t index = 0; index < script->count; index++) {
        const Move move = script->moves[index];
        begin_step(index + 1, stop_at);
        if (move.kind == MOVE_ALLOC) {
            allocate(move);
        } else {
            release(&blocks.all[move.block]);
        }
        if (care == CARE_CLOSE && script->count <= MAX_CHECKED_STEPS) {
            check_all();
        }
    }
    check_all();
    blocks.count = 0; /* the destructor may do as it likes with the arena */
    begin_step(script->count + 1, stop_at);
    guest_destroy();
    conclude(VERDICT_SOUND);
}
