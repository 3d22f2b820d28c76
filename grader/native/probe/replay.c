#include "grader/native/probe/replay.h"

#include "grader/native/host/inspection.h"
#include "grader/native/probe/witness.h"

enum { MAX_WITNESSED_STEPS = 5000, MAX_CHECKED_STEPS = 200 };

static bool is_inspected;

__attribute__((noinline)) void failing_request(void) {
    __asm__ volatile("");
}

static void pause_after(bool has_returned) {
    const uint32_t step = (uint32_t)watch->call_count - 1;
    Pause pause = {.sizes = watch->sizes, .step = step, .has_returned = has_returned};
    pause.call = watch->calls[step % KEPT_CALLS];
    witness_end_step(&pause);
    inspect(pause);
}

static void pause_after_call(void) {
    pause_after(true);
}

static void pause_after_fault(const void *address) {
    guest_note_fault(address);
    if (is_inspected && guard_in_call()) {
        guard_beat(); /* so that the pause is no hang */
        pause_after(false);
    }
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
    guard_start(pause_after_fault);
    guest_load_once();
    if (care == CARE_CLOSE && script->count <= MAX_WITNESSED_STEPS) {
        is_inspected = script->count <= MAX_CHECKED_STEPS && inspection_open();
        after_call = is_inspected ? pause_after_call : NULL;
        witness_start(is_inspected);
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
