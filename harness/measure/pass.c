#include "harness/measure/pass.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/forecast.h"
#include "harness/measure/instance.h"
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

static bool check_block(Pass *pass, const Slot *slot, size_t size) {
    if (pass->kind != PASS_VERIFY || is_filled(slot->block, size, slot->fill)) {
        return true;
    }
    size_t at = 0;
    while (slot->block[at] == slot->fill) {
        at++;
    }
    message("%s: corrupt memory in %s after %" PRIu64 " requests: byte %zu of a block of %zu is "
            "0x%02x, not 0x%02x",
            pass->job->engine->name, job_label(pass->job).text, pass->tally.allocations, at,
            slot->size, slot->block[at], slot->fill);
    pass->failed = pass->sink.stopped = true;
    return false;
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
    if (pass->kind == PASS_VERIFY) {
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
    const double unfilled =
        seconds - (pass->kind == PASS_VERIFY ? bytes / filled_bytes_per_second : 0);
    const unsigned later = pass->kind == PASS_WATCH   ? 0
                           : pass->kind == PASS_PROBE ? FIT_PASSES * job->fitted
                                                      : job_timed_passes(job);
    forecast_job(job, (seconds + later * (unfilled > 0 ? unfilled : 0)) / done - seconds);
}

static void show_progress(const Pass *pass) {
    foresee(pass);
    if (pass->kind != PASS_WATCH) {
        progress_update(pass->kind == PASS_VERIFY ? "verifying" : "sizing",
                        pass->tally.allocations);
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
    unsigned char *const block = instance_realloc(&pass->instance, slot->block, at_least_one(size));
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
    vacate(pass, slot);
    return FATE_SERVED;
}

static void tell_watcher(Pass *pass, const Event *event) {
    if (pass->watcher != NULL && !pass->watcher->see(pass->watcher, pass->instance.state, event)) {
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
    event.fate = frees ? serve_free(pass, slot) : serve_alloc(pass, slot, request->size);
    event.after = slot->extent;
    tell_watcher(pass, &event);
}

/* The blocks that a trace left live are checked like any other. After a stop they are only freed,
 * and only from a malloc, which has no arena to take them with it. */
static void free_leftovers(Pass *pass) {
    const Instance *const instance = &pass->instance;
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

static PassOutcome make_pass(const Job *job, PassKind kind, unsigned rounds, Watcher *watcher,
                             Tally *tally) {
    Pass pass = {.sink = {serve, false}, .job = job, .kind = kind, .watcher = watcher};
    const Engine *const engine = job->engine;
    if (!instance_open(&pass.instance, job, sizeof(Slot))) {
        return PASS_NO_ARENA;
    }
    tell_watcher(&pass, NULL);
    pass.start_ns = clock_ns();
    pass.tally.result = job->workload->run(&job->params, &pass.sink);
    for (unsigned round = 1; round < rounds && !pass.sink.stopped; round++) {
        free_leftovers(&pass);
        job->workload->run(&job->params, &pass.sink);
    }
    pass.tally.seconds = seconds_since(pass.start_ns);
    if (engine->has_arena) {
        pass.tally.metadata_bytes = engine->metadata_bytes(pass.instance.state);
    }
    if (engine->gauge != NULL) {
        pass.tally.gauge_reading = engine->gauge->read(pass.instance.state);
    }
    free_leftovers(&pass);
    if (engine->has_arena && kind == PASS_VERIFY && !pass.sink.stopped &&
        !engine->is_empty(pass.instance.state)) {
        message("%s: corrupt after %s: the arena did not come back whole", engine->name,
                job_label(job).text);
        pass.failed = true;
    }
    instance_close(&pass.instance);
    *tally = pass.tally;
    return pass.failed || interrupted() ? PASS_FAILED : PASS_DONE;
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
