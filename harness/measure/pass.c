#include "harness/measure/pass.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/forecast.h"
#include "harness/measure/instance.h"
#include "harness/measure/leases.h"
#include "harness/measure/sizing.h"

#include <inttypes.h>
#include <string.h>

enum { PROGRESS_EVERY = 1024, CACHE_LINE = 64 };

/* A low guess of how fast blocks are filled and checked. */
static const double filled_bytes_per_second = 4e9;

typedef struct Slot {
    unsigned char *block; /* NULL if it is not live, or was refused */
    size_t size;
    Extent extent;
    unsigned char fill;
} Slot;

typedef struct Pass {
    Sink sink;
    const Job *job;
    PassKind kind;
    Instance instance;
    Tally tally;
    size_t requested_bytes;
    size_t reserved_bytes;
    Watcher *watcher;
    uint64_t steps;
    uint64_t start_ns;
    bool failed;
    bool fills;
    bool inspects;
    Leases leases;
    Change *change; /* one that is found goes here; if it is there already, its culprit does */
    bool seeks_culprit;
} Pass;

/* Whether all bytes equal `fill`, at memcmp's speed: bytes that match their own shifted copy all
 * repeat the start. Shifting long blocks by a whole cache line keeps both sides aligned. */
static bool is_filled(const unsigned char *bytes, size_t size, unsigned char fill) {
    if (size <= 4 * (size_t)CACHE_LINE) {
        return size == 0 || (bytes[0] == fill && memcmp(bytes, bytes + 1, size - 1) == 0);
    }
    return bytes[0] == fill && memcmp(bytes, bytes + 1, CACHE_LINE - 1) == 0 &&
           memcmp(bytes, bytes + CACHE_LINE, size - CACHE_LINE) == 0;
}

static void fail(Pass *pass) {
    pass->failed = pass->sink.stopped = position.is_faulty = true;
}

static bool check_block(Pass *pass, const Slot *slot, size_t size) {
    if (!pass->fills || is_filled(slot->block, size, slot->fill)) {
        return true;
    }
    size_t at = 0;
    while (slot->block[at] == slot->fill) {
        at++;
    }
    if (!pass->inspects) {
        message("%s: corrupt memory in %s after %" PRIu64 " requests: byte %zu of a block of %zu "
                "is 0x%02x, not 0x%02x",
                pass->job->engine->name, job_label(pass->job).text, pass->tally.allocations, at,
                slot->size, slot->block[at], slot->fill);
    } else if (!pass->seeks_culprit) {
        const Lease victim = pass->leases.by_slot[slot - (const Slot *)pass->instance.slots];
        *pass->change = (Change){victim, at, slot->fill, slot->block[at], position.turn, {0}, {0}};
    }
    fail(pass);
    return false;
}

/* Looks at the byte that an earlier pass found changed, after each request. */
static void seek_culprit(Pass *pass, const Event *event) {
    Change *const change = pass->change;
    const uint32_t index = change->victim.turn.request.slot;
    const Slot *const slot = (const Slot *)pass->instance.slots + index;
    if (slot->block != NULL && pass->leases.by_slot[index].turn.step == change->victim.turn.step &&
        slot->block[change->byte] != slot->fill) {
        change->culprit = position.turn;
        change->culprits_block = event->after.size != 0 ? event->after : event->before;
        fail(pass);
    }
}

static void raise_to(size_t *peak, size_t value) {
    if (value > *peak) {
        *peak = value;
    }
}

static void vacate(Pass *pass, Slot *slot) {
    pass->requested_bytes -= slot->size;
    pass->reserved_bytes -= slot->extent.size;
    *slot = (Slot){0};
}

static void occupy(Pass *pass, Slot *slot, unsigned char *block, size_t size) {
    /* Never 0, which fresh memory holds, and different from the last 254 blocks. */
    const unsigned char fill = (unsigned char)(1 + pass->tally.allocations % 255);
    Extent extent = pass->instance.engine->locate(pass->instance.state, block);
    extent.size = extent.size != 0 ? extent.size : at_least_one(size);
    *slot = (Slot){block, size, extent, fill};
    raise_to(&pass->tally.peak_requested_bytes, pass->requested_bytes += size);
    raise_to(&pass->tally.peak_reserved_bytes, pass->reserved_bytes += extent.size);
    if (pass->inspects && !pass->failed &&
        !lease_take(&pass->leases, (Lease){position.turn, extent},
                    pass->instance.engine->arena_bytes(pass->instance.state))) {
        fail(pass);
    }
    if (pass->fills && !pass->failed) {
        memset(block, fill, size);
    }
}

static void count_refusal(Pass *pass, size_t size) {
    pass->tally.refused++;
    raise_to(&pass->tally.largest_refused, size);
    pass->sink.stopped = pass->kind == PASS_PROBE;
}

static double chunks_in(const Pass *pass, size_t size) {
    const size_t last = (at_least_one(size) - 1) >> __builtin_ctzll(pass->instance.block_size);
    return (double)(last + 1);
}

/* The passes that follow this one fill no blocks, and are faster by that much. */
static void foresee(const Pass *pass) {
    const double seconds = seconds_since(pass->start_ns);
    if (seconds < 1) {
        return;
    }
    const Job *const job = pass->job;
    const double done = (double)pass->tally.allocations / (double)job_allocations(job);
    const double bytes = pass->tally.chunks_served * (double)job->geometry.block_size;
    const double unfilled = seconds - (pass->fills ? bytes / filled_bytes_per_second : 0);
    const unsigned later = pass->kind == PASS_WATCH || pass->kind == PASS_AUDIT ? 0
                           : pass->kind == PASS_PROBE ? FIT_PASSES * job->fitted
                                                      : job_timed_passes(job);
    forecast_job(job, (seconds + later * (unfilled > 0 ? unfilled : 0)) / done - seconds);
}

static void show_progress(const Pass *pass) {
    foresee(pass);
    if (pass->kind != PASS_WATCH) {
        progress_update(pass->kind == PASS_PROBE ? "sizing" : "verifying", pass->tally.allocations);
    }
}

/* An allocation, or a realloc, which is one too if its block was refused. */
static Fate serve_alloc(Pass *pass, Slot *slot, size_t size) {
    if (++pass->tally.allocations % PROGRESS_EVERY == 0) {
        show_progress(pass);
    }
    if (slot->block != NULL && !check_block(pass, slot, slot->size)) {
        return FATE_SKIPPED;
    }
    unsigned char *const block =
        instance_realloc(&pass->instance, slot->block, slot->size, at_least_one(size));
    const double chunks = chunks_in(pass, size);
    pass->tally.chunks_requested += chunks;
    if (block == NULL) {
        count_refusal(pass, size);
        return FATE_REFUSED;
    }
    if (slot->block != NULL) {
        slot->block = block;
        check_block(pass, slot, size < slot->size ? size : slot->size);
        vacate(pass, slot);
    }
    occupy(pass, slot, block, size);
    pass->tally.chunks_served += chunks;
    pass->tally.chunks_reserved += chunks_in(pass, slot->extent.size);
    return FATE_SERVED;
}

static Fate serve_free(Pass *pass, Slot *slot) {
    if (slot->block == NULL || !check_block(pass, slot, slot->size)) {
        return FATE_SKIPPED;
    }
    pass->instance.engine->free(pass->instance.state, slot->block);
    if (pass->inspects) {
        lease_end(&pass->leases, (uint32_t)(slot - (Slot *)pass->instance.slots));
    }
    vacate(pass, slot);
    return FATE_SERVED;
}

static void tell_watcher(Pass *pass, const Event *event) {
    if (pass->watcher != NULL && pass->change->victim.turn.step == 0 &&
        !pass->watcher->see(pass->watcher, pass->instance.state, event)) {
        pass->failed = pass->sink.stopped = true;
    }
}

static void serve(Sink *sink, const Request *request) {
    Pass *const pass = (Pass *)sink;
    sink->stopped = sink->stopped || interrupted();
    if (sink->stopped || request->kind == REQUEST_CLEANUP) {
        return;
    }
    Slot *const slot = (Slot *)pass->instance.slots + request->slot;
    const bool frees = request->kind == REQUEST_FREE;
    Event event = {.step = ++pass->steps,
                   .request = request,
                   .size = frees ? slot->size : request->size,
                   .before = slot->extent};
    position.turn = (Turn){event.step, *request};
    event.fate = frees ? serve_free(pass, slot) : serve_alloc(pass, slot, request->size);
    event.after = slot->extent;
    if (pass->seeks_culprit && !pass->failed) {
        seek_culprit(pass, &event);
    }
    tell_watcher(pass, &event);
}

/* The blocks that a trace left live are checked like any other. After a stop they are only freed,
 * and only from a malloc, which has no arena to take them with it. */
static void free_leftovers(Pass *pass) {
    const Instance *const instance = &pass->instance;
    position.stage = pass->failed ? position.stage : STAGE_LEFTOVERS;
    for (size_t index = 0; index < instance->slot_count; index++) {
        Slot *const slot = (Slot *)instance->slots + index;
        if (!pass->sink.stopped) {
            serve_free(pass, slot);
        }
        if (slot->block != NULL && !instance->engine->has_arena) {
            instance->engine->free(instance->state, slot->block);
        }
    }
}

static void check_at_end(Pass *pass) {
    const Engine *const engine = pass->instance.engine;
    if (pass->kind == PASS_AUDIT) {
        position.stage = STAGE_AUDIT;
        pass->tally.lost_memory =
            engine->alloc(pass->instance.state, job_largest_request(pass->job)) == NULL;
    } else if (pass->kind == PASS_VERIFY && shows_arena(engine) &&
               !engine->is_empty(pass->instance.state)) {
        message("%s: corrupt after %s: the arena did not come back whole", engine->name,
                job_label(pass->job).text);
        fail(pass);
    }
}

static void play(Pass *pass, unsigned rounds) {
    const Job *const job = pass->job;
    position.is_shown = pass->watcher != NULL;
    tell_watcher(pass, NULL);
    pass->start_ns = clock_ns();
    position.stage = STAGE_REQUEST;
    pass->tally.result = job->workload->run(&job->params, &pass->sink);
    for (unsigned round = 1; round < rounds && !pass->sink.stopped; round++) {
        free_leftovers(pass);
        position.stage = STAGE_REQUEST;
        position.is_repeat = true;
        job->workload->run(&job->params, &pass->sink);
    }
    pass->tally.seconds = seconds_since(pass->start_ns);
    if (shows_arena(job->engine)) {
        pass->tally.metadata_bytes = job->engine->metadata_bytes(pass->instance.state);
    }
    if (job->engine->gauge != NULL) {
        pass->tally.gauge_reading = job->engine->gauge->read(pass->instance.state);
    }
    free_leftovers(pass);
    if (!pass->sink.stopped) {
        check_at_end(pass);
    }
}

static PassOutcome attempt(Pass pass, unsigned rounds, Tally *tally) {
    pass.sink.serve = serve;
    pass.inspects =
        pass.job->engine->is_opaque && (pass.kind == PASS_INSPECT || pass.kind == PASS_WATCH);
    pass.fills = pass.inspects || pass.kind == PASS_VERIFY;
    if (!instance_open(&pass.instance, pass.job, sizeof(Slot))) {
        return PASS_NO_ARENA;
    }
    const bool is_ready = !pass.inspects || leases_open(&pass.leases, pass.instance.slot_count);
    if (is_ready) {
        play(&pass, rounds);
    }
    leases_close(&pass.leases);
    instance_close(&pass.instance);
    *tally = pass.tally;
    return !is_ready ? PASS_NO_ARENA : pass.failed || interrupted() ? PASS_FAILED : PASS_DONE;
}

/* A change is noticed only when its block is freed. A second pass finds the request that made it.
 */
static PassOutcome make_pass(const Job *job, PassKind kind, unsigned rounds, Watcher *watcher,
                             Tally *tally) {
    Change change = {0};
    const PassOutcome outcome = attempt(
        (Pass){.job = job, .kind = kind, .watcher = watcher, .change = &change}, rounds, tally);
    if (change.victim.turn.step != 0) {
        attempt((Pass){.job = job, .kind = PASS_INSPECT, .change = &change, .seeks_culprit = true},
                1, &(Tally){0});
        report_change(job, &change);
    }
    return outcome;
}

PassOutcome run_pass(const Job *job, PassKind kind, Tally *tally) {
    return make_pass(job, kind, 1, NULL, tally);
}

PassOutcome probe_rounds(const Job *job, unsigned rounds, Tally *tally) {
    return make_pass(job, PASS_PROBE, rounds, NULL, tally);
}

bool watch_pass(const Job *job, Watcher *watcher) {
    Tally tally;
    const PassOutcome outcome = make_pass(job, PASS_WATCH, 1, watcher, &tally);
    if (outcome == PASS_NO_ARENA) {
        report_no_arena(job);
    }
    return outcome == PASS_DONE;
}
