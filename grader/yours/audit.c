#include "grader/yours/audit.h"

#include "grader/host/guest.h"
#include "harness/base/messages.h"
#include "harness/base/progress.h"
#include "harness/measure/pass.h"

/* Some requests for one size, in a fresh arena or after those of a workload. */
typedef struct Question {
    const Workload *first; /* NULL for a fresh arena */
    size_t size;
    uint32_t count;
} Question;

static Question question;
static Sink *real_sink;
static bool is_last_served;

static size_t slot_count(const WorkloadParams *params) {
    return question.first != NULL ? question.first->slot_count(params) : question.count;
}

static void free_leftovers_too(Sink *sink, const Request *request) {
    Request passed = *request;
    passed.kind = request->kind == REQUEST_CLEANUP ? REQUEST_FREE : request->kind;
    real_sink->serve(real_sink, &passed);
    sink->stopped = real_sink->stopped;
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    real_sink = sink;
    if (question.first != NULL) {
        question.first->run(params, &(Sink){.serve = free_leftovers_too});
    }
    for (uint32_t slot = 0; slot < question.count; slot++) {
        request_alloc(sink, slot, question.size);
    }
    return 0;
}

bool is_audit(const Job *job) {
    return job->workload->run == run;
}

static bool note_fate(Watcher *watcher, void *state, const Event *event) {
    (void)watcher, (void)state;
    is_last_served = event != NULL && event->fate == FATE_SERVED;
    return true;
}

static bool serves(Job job, Question asked) {
    Workload workload = *job.workload;
    workload.slot_count = slot_count;
    workload.run = run;
    job.workload = &workload;
    question = asked;
    const bool finished = watch_pass(&job, &(Watcher){note_fate});
    progress_clear();
    return !finished || is_last_served;
}

bool passes_audit(const Job *job) {
    const Geometry geometry = job->geometry;
    const size_t tiny_block =
        geometry.block_size > MAX_HEADER ? geometry.block_size : 2 * MAX_HEADER;
    const size_t largest = ((size_t)1 << (63 - __builtin_clzll(geometry.memory_size))) - MAX_HEADER;
    if (geometry.memory_size < 2 * tiny_block) {
        return true;
    }
    if (!serves(*job, (Question){NULL, 1, 1})) {
        return false; /* running.py says what to write first */
    }
    if (!serves(*job, (Question){NULL, 1, 2})) {
        message(
            "warning: yours does not split: in a fresh arena, it served one request of 1 byte "
            "and refused the next. Alloc must halve a block until it is the smallest that fits");
    } else if (!serves(*job, (Question){NULL, largest, 1})) {
        message("warning: yours refused %zu bytes in a fresh arena, though they fit with a header "
                "of %d. Check how alloc rounds a request up, and that the whole arena starts out "
                "free",
                largest, MAX_HEADER);
    } else if (!serves(*job, (Question){job->workload, largest, 1})) {
        message("warning: yours loses memory: after %s, with every block freed, it refused %zu "
                "bytes. Free must merge a block with its buddy all the way up, and list the result",
                job_label(job).text, largest);
    } else {
        return true;
    }
    return false;
}
