#include "grader/native/yours/hooks.h"

#include "grader/native/host/checker.h"
#include "grader/native/yours/account.h"
#include "grader/native/yours/inside.h"
#include "grader/native/yours/position.h"
#include "harness/base/messages.h"

enum { SAVED_ALLOCS = 10000 };

static bool verified_pass_refused;

static void suspect(void) {
    if ((watch->signs & SIGN_SUSPECT) == 0) {
        watch->signs |= SIGN_SUSPECT;
        account_for_requests();
    }
}

static void begin(const Job *job, PassKind kind) {
    position = (Position){.job = job, .kind = kind, .stage = STAGE_CREATE};
}

/* The timed passes repeat the verified pass in one arena. If only they have refusals, the allocator
 * has probably lost memory. The first job's requests are always saved, for the debugger. */
static void end(void) {
    static bool has_saved;
    if (position.is_faulty) {
        return;
    }
    if (position.kind == PASS_TIMED && position.has_refused && !verified_pass_refused) {
        suspect();
    }
    if (position.kind == PASS_VERIFY) {
        verified_pass_refused = position.has_refused;
        if (!has_saved && (watch->signs & SIGN_SUSPECT) == 0) {
            position.allocs = position.allocs < SAVED_ALLOCS ? position.allocs : SAVED_ALLOCS;
            account_for_requests();
        }
        has_saved = true;
    }
}

/* A realloc makes one alloc too. */
static void expect(const Request *request) {
    if (request->kind == REQUEST_ALLOC || request->kind == REQUEST_REALLOC) {
        position.slots[position.expected_allocs++ % BATCH_REQUESTS] = request->slot;
    }
}

static void before(const Event *event) {
    expect(event->request);
    position.stage = event->request->kind == REQUEST_CLEANUP ? STAGE_LEFTOVERS : STAGE_REQUEST;
    position.turn = (Turn){event->step, *event->request};
    position.is_repeat = event->round > 0;
}

static void judge(const Event *event, Block *block) {
    if (event->fate == FATE_REFUSED && model_must_serve(event->size)) {
        suspect();
    }
    if (event->fate != FATE_SERVED) {
        return;
    }
    if (block->is_live) {
        model_give(block);
    }
    if (event->after.size != 0) {
        *block = (Block){.start = position.served, .size = event->size};
        model_take(block);
        if (!model_is_aligned(block)) {
            suspect();
        }
    }
}

static bool after(const Event *event) {
    if (event->request->slot < MAX_BLOCKS) {
        judge(event, &blocks[event->request->slot]);
    }
    const bool has_served = event->fate == FATE_SERVED && event->after.size != 0;
    const bool is_outside =
        has_served && judge_bounds(position.served, event->size) != VERDICT_SOUND;
    if (!event->is_corrupt && is_outside) {
        message("yours: a block outside the arena in %s, %s", job_label(position.job).text,
                position_label().text);
    }
    position.is_faulty = event->is_corrupt || is_outside;
    return !position.is_faulty;
}

static bool is_sound(void) {
    return (watch->signs & SIGN_SUSPECT) == 0;
}

static size_t arena_bytes(void) {
    return guest.arena.size;
}

const Hooks yours_hooks = {
    .begin = begin,
    .end = end,
    .before = before,
    .after = after,
    .expect = expect,
    .unknown_header_bytes = MAX_HEADER,
    .arena_bytes = arena_bytes,
    .tells_sizes = inside_knows_sizes,
    .is_sound = is_sound,
};
