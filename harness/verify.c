#include "harness/verify.h"

#include "harness/clock.h"
#include "harness/messages.h"
#include "harness/signals.h"

#include <inttypes.h>
#include <string.h>

enum { PROGRESS_EVERY = 4096, CACHE_LINE = 64 };

typedef struct Slot {
    unsigned char *block; /* NULL if it is not live, or was refused */
    size_t size;
    size_t reserved;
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
    bool corrupt;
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
    pass->corrupt = pass->sink.stopped = true;
    return false;
}

static void raise_to(size_t *peak, size_t value) {
    if (value > *peak) {
        *peak = value;
    }
}

static void vacate(Pass *pass, Slot *slot) {
    pass->requested_bytes -= slot->size;
    pass->reserved_bytes -= slot->reserved;
    *slot = (Slot){0};
}

static void occupy(Pass *pass, Slot *slot, unsigned char *block, size_t size) {
    /* Never 0, which fresh memory holds, and different from the last 254 blocks. */
    const unsigned char fill = (unsigned char)(1 + pass->tally.allocations % 255);
    const Extent extent = pass->instance.engine->locate(pass->instance.state, block);
    *slot = (Slot){block, size, extent.size, fill};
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

static void serve_alloc(Pass *pass, Slot *slot, const Request *request) {
    if (++pass->tally.allocations % PROGRESS_EVERY == 0) {
        progress_update(pass->kind == PASS_VERIFY ? "verifying" : "sizing",
                        pass->tally.allocations);
    }
    unsigned char *const block = pass->instance.engine->alloc(pass->instance.state, request->size);
    if (block == NULL) {
        count_refusal(pass, request->size);
    } else {
        occupy(pass, slot, block, request->size);
    }
}

static void serve_free(Pass *pass, Slot *slot) {
    if (slot->block != NULL && check_block(pass, slot, slot->size)) {
        pass->instance.engine->free(pass->instance.state, slot->block);
        vacate(pass, slot);
    }
}

static void serve(Sink *sink, const Request *request) {
    Pass *const pass = (Pass *)sink;
    Slot *const slot = (Slot *)pass->instance.slots + request->slot;
    if (sink->stopped || interrupted()) {
        sink->stopped = true;
    } else if (request->kind == REQUEST_FREE) {
        serve_free(pass, slot);
    } else {
        serve_alloc(pass, slot, request);
    }
}

/* A malloc has no arena that takes the blocks of a stopped run with it. */
static void free_leftovers(const Instance *instance) {
    const Slot *const slots = instance->slots;
    for (size_t index = 0; index < instance->slot_count; index++) {
        if (slots[index].block != NULL) {
            instance->engine->free(instance->state, slots[index].block);
        }
    }
}

PassOutcome run_pass(const Job *job, PassKind kind, Tally *tally) {
    Pass pass = {.sink = {serve, false}, .job = job, .kind = kind};
    if (!instance_open(&pass.instance, job, sizeof(Slot))) {
        return PASS_NO_ARENA;
    }
    const uint64_t start_ns = clock_ns();
    pass.tally.result = job->workload->run(&job->params, &pass.sink);
    pass.tally.seconds = (double)(clock_ns() - start_ns) / NS_PER_SECOND;
    if (!job->engine->has_arena) {
        free_leftovers(&pass.instance);
    } else if (kind == PASS_VERIFY && !pass.sink.stopped &&
               !job->engine->is_empty(pass.instance.state)) {
        message("%s: corrupt after %s: the arena did not come back whole", job->engine->name,
                job_label(job).text);
        pass.corrupt = true;
    }
    instance_close(&pass.instance);
    *tally = pass.tally;
    return pass.corrupt || interrupted() ? PASS_FAILED : PASS_DONE;
}
