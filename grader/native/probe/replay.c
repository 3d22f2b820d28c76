#include "grader/native/probe/replay.h"

#include "grader/native/host/checker.h"
#include "grader/native/host/inspection.h"
#include "grader/native/probe/tracer.h"
#include "grader/native/probe/witness.h"

enum { MAX_HOLES = 1 << 14, MAX_PAUSES = 200 };

static Trial trial;
static size_t step_to_stop_at;
static size_t alloc_count; /* the blocks are numbered in the order in which they were served */

__attribute__((noinline)) void failing_request(void) {
    __asm__ volatile("");
}

static bool has(Scrutiny scrutiny) {
    return (trial.scrutiny & scrutiny) != 0;
}

static void begin_step(void) {
    if (watch->call_count == step_to_stop_at) {
        failing_request();
    }
}

static void end_step(void) {
    const uint32_t step = (uint32_t)watch->call_count - 1;
    tracer_end_call();
    if (has(SCRUTINY_EVENTS) && step <= MAX_PAUSES && inspection_open()) {
        inspect((Pause){.sizes = watch->sizes, .step = step, .call = watch->calls[step]});
    }
}

static bool request(size_t size, bool (*check)(size_t number, size_t size)) {
    const size_t number = alloc_count;
    begin_step();
    if (!check(number, size)) {
        return false;
    }
    alloc_count++;
    witness_handing_out(&blocks[number]);
    tracer_note_fill(blocks[number].start, size);
    return true;
}

/* Asks for every free block that the model has, the largest first, so a correct allocator need not
 * split. It goes on after a refusal, since the smaller blocks show what became of that hole. */
static void ask_for_every_hole(void) {
    const size_t most = alloc_count + MAX_HOLES;
    for (size_t size = power_below(trial.sizes.memory); size >= least_block(trial.sizes);
         size /= 2) {
        for (bool is_served = true; is_served && alloc_count < most;) {
            const bool is_hole = model_must_serve(within(size));
            is_served = (is_hole || has(SCRUTINY_MORE)) && request(within(size), check_offer);
            if (is_hole && !is_served && watch->first_refusal == 0) {
                watch->first_refusal = watch->call_count - 1;
            }
        }
    }
    check_contents();
}

_Noreturn static void destroy(void) {
    const unsigned char *const arena = guest.arena.start;
    check_contents();
    block_count = 0; /* the destructor may do as it likes with the arena */
    begin_step();
    call_destroy();
    conclude(has(SCRUTINY_ARENA) && region_around(arena) != NULL ? VERDICT_KEPT : VERDICT_SOUND);
}

/* A move that cannot be made is still noted, with the block MAX_BLOCKS, so that the steps keep
 * their numbers. `numbers` maps a script's block to 1 + its index in `blocks`, or 0 if not live. */
static void make_move(Move move, uint32_t *numbers) {
    uint32_t *const own = &numbers[move.block % MAX_BLOCKS];
    if (move.operation == OPERATION_DESTROY) {
        destroy();
    } else if (move.operation == OPERATION_ALLOC && move.size <= INT32_MAX) {
        watch->had_room = model_must_serve(move.size);
        *own = request(move.size, check_alloc) ? (uint32_t)alloc_count : 0;
    } else if (move.operation == OPERATION_FREE && *own != 0) {
        begin_step();
        check_free(*own - 1);
        *own = 0;
    } else {
        note_call((Call){move.operation, REPLY_NULL, MAX_BLOCKS, move.size, 0});
    }
}

void replay(Script script, size_t stop_at) {
    uint32_t *const numbers = take_pages(MAX_BLOCKS * sizeof *numbers);
    trial = script.trial;
    step_to_stop_at = stop_at;
    guard_start(guest_note_fault);
    guest_load_once();
    watch->fixed = fixed_sizes();
    if (stop_at == SIZE_MAX) {
        tracer_start(trial);
        after_call = end_step;
    }
    begin_step();
    check_create(trial.sizes, script.count + MAX_HOLES, trial.allowances);
    for (size_t index = 0; index < script.count; index++) {
        make_move(script.moves[index], numbers);
    }
    check_contents();
    if (has(SCRUTINY_HOLES)) {
        ask_for_every_hole();
    }
    conclude(watch->first_refusal != 0 ? VERDICT_REFUSED : VERDICT_SOUND);
}
