#include "grader/native/probe/replay.h"

#include "grader/native/probe/witness.h"

enum { MAX_WITNESSED_STEPS = 5000, MAX_CHECKED_STEPS = 200 };

enum { LOOK_STEPS = 5 }; /* two allocs, two frees, and an alloc that needs them merged */

__attribute__((noinline)) void failing_request(void) {
    __asm__ volatile("");
}

static void begin_step(size_t stop_at) {
    if (watch->call_count == stop_at) {
        failing_request();
    }
}

/* A step that cannot be made is noted all the same, so that the calls keep the steps' numbers. */
static void make_move(Move move) {
    if (move.operation == OPERATION_FREE && blocks[move.block].is_live) {
        check_free(move.block);
    } else if (move.operation == OPERATION_FREE || move.size > INT32_MAX) {
        note_call((Call){move.operation, REPLY_NULL, move.block, move.size, 0});
    } else if (check_alloc(move.block, move.size)) {
        witness_handing_out(&blocks[move.block]);
    }
}

void replay(const Script *script, Care care, size_t stop_at) {
    guard_start(guest_note_fault);
    guest_load_once();
    if (care == CARE_CLOSE && script->count <= MAX_WITNESSED_STEPS) {
        witness_start(script->count == LOOK_STEPS ? LOOK_STEPS - 1 : SIZE_MAX);
    }
    begin_step(stop_at);
    check_create(script->sizes, script->count + 1, script->allowances);
    for (size_t index = 0; index < script->count; index++) {
        begin_step(stop_at);
        make_move(script->moves[index]);
        if (care == CARE_CLOSE && script->count <= MAX_CHECKED_STEPS) {
            check_contents();
        }
    }
    check_contents();
    block_count = 0; /* the destructor may do as it likes with the arena */
    begin_step(stop_at);
    call_destroy();
    conclude(VERDICT_SOUND);
}
