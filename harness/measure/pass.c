#include "harness/measure/pass.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/fill.h"
#include "harness/measure/hooks.h"
#include "harness/measure/instance.h"

#include <inttypes.h>

enum { PROGRESS_EVERY = 1024 };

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
    unsigned round;
    bool failed;
} Pass;

static void fail(Pass *pass) {
    pass->failed = pass->sink.stopped = true;
}

static bool check_block(Pass *pass, const Slot *slot, size_t size) {
    const size_t at =
        pass->kind == PASS_VERIFY ? first_changed_byte(slot->block, size, slot->fill) : size;
    if (at != size) {
        message("%s: corrupt memory in %s after %" PRIu64 " requests: byte %zu of a block of %zu "
                "is 0x%02x, not 0x%02x",
                pass->job->engine->name, job_label(pass->job).text, pass->tally.allocations, at,
                slot->size, slot->block[at], slot->fill);
        fail(pass);
    }
    return at == size;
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
    Extent extent = pass->instance.engine->locate(pass->instance.state, block);
    extent.size = extent.size != 0 ? extent.size : at_least_one(size);
    *slot = (Slot){block, size, extent, fill_for(pass->tally.allocations)};
    raise_to(&pass->tally.peak_requested_bytes, pass->requested_bytes += size);
    raise_to(&pass->tally.peak_reserved_bytes, pass->reserved_bytes += extent.size);
    if (pass->kind == PASS_VERIFY && !pass->failed) {
        fill_block(block, size, slot->fill);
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

/* Serves an alloc or a realloc. A realloc of a block that was refused acts as an alloc. */
static Fate serve_alloc(Pass *pass, Slot *slot, size_t size) {
    if (++pass->tally.allocations % PROGRESS_EVERY == 0 && pass->watcher == NULL) {
        progress_update(pass->kind == PASS_PROBE ? "sizing" : "verifying", pass->tally.allocations);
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

static inline void serve_event(Pass *pass, const Request *request, Event *event) {
    const Hooks *const hooks = pass->instance.engine->hooks;
    Slot *const slot = (Slot *)pass->instance.slots + request->slot;
    const bool frees = request->kind == REQUEST_FREE || request->kind == REQUEST_CLEANUP;
    *event = (Event){.step = pass->steps,
                     .round = pass->round,
                     .request = request,
                     .size = frees ? slot->size : request->size,
                     .before = slot->extent};
    if (hooks != NULL) {
        hooks->before(event);
    }
    event->fate = frees ? serve_free(pass, slot) : serve_alloc(pass, slot, request->size);
    event->after = slot->extent;
    event->is_corrupt = pass->failed;
    if (hooks != NULL && !hooks->after(event)) {
        fail(pass);
    }
}

static void tell_watcher(Pass *pass, const Event *event) {
    if (pass->watcher != NULL && !pass->watcher->see(pass->watcher, pass->instance.state, event)) {
        fail(pass);
    }
}

static void serve(Sink *sink, const Request *request) {
    Pass *const pass = (Pass *)sink;
    sink->stopped = sink->stopped || interrupted();
    if (sink->stopped || request->kind == REQUEST_CLEANUP) {
        return;
    }
    Event event;
    pass->steps++;
    serve_event(pass, request, &event);
    tell_watcher(pass, &event);
}

/* Checks and frees the blocks that a trace left live. After a stop nothing is checked, and only a
 * malloc's blocks are freed: the others go when their arena is destroyed. */
static void free_leftovers(Pass *pass) {
    const Instance *const instance = &pass->instance;
    for (uint32_t index = 0; index < instance->slot_count; index++) {
        Slot *const slot = (Slot *)instance->slots + index;
        if (slot->block != NULL && !pass->sink.stopped) {
            serve_event(pass, &(Request){.slot = index, .kind = REQUEST_CLEANUP}, &(Event){0});
        }
        if (slot->block != NULL && !instance->engine->has_arena) {
            instance->engine->free(instance->state, slot->block);
        }
    }
}

static void play(Pass *pass, unsigned rounds) {
    const Job *const job = pass->job;
    const Engine *const engine = job->engine;
    tell_watcher(pass, NULL);
    const uint64_t ran_ns = processor_ns();
    const uint64_t start_ns = clock_ns();
    pass->tally.result = job->workload->run(&job->params, &pass->sink);
    while (pass->round + 1 < rounds && !pass->sink.stopped) {
        free_leftovers(pass);
        pass->round++;
        job->workload->run(&job->params, &pass->sink);
    }
    const uint64_t elapsed_ns = clock_ns() - start_ns;
    pass->tally.seconds =
        (double)without_waiting(elapsed_ns, processor_ns() - ran_ns) / (double)NS_PER_SECOND;
    if (shows_arena(engine)) {
        pass->tally.metadata_bytes = engine->metadata_bytes(pass->instance.state);
    }
    if (engine->gauge != NULL) {
        pass->tally.gauge_reading = engine->gauge->read(pass->instance.state);
    }
    free_leftovers(pass);
    if (!pass->sink.stopped && pass->kind == PASS_VERIFY && shows_arena(engine) &&
        !engine->is_empty(pass->instance.state)) {
        message("%s: corrupt after %s: the arena did not come back whole", engine->name,
                job_label(job).text);
        fail(pass);
    }
}

static PassOutcome make_pass(const Job *job, PassKind kind, unsigned rounds, Watcher *watcher,
                             Tally *tally) {
    Pass pass = {.sink = {.serve = serve}, .job = job, .kind = kind, .watcher = watcher};
    if (!instance_open(&pass.instance, job, kind, sizeof(Slot))) {
        return PASS_NO_ARENA;
    }
    play(&pass, rounds);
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
