#include "harness/report/placements.h"

#include "harness/measure/hooks.h"

#include <inttypes.h>

typedef struct Placements {
    Watcher watcher;
    const Job *job;
    Output *output;
    JobLabel label;
} Placements;

static bool see(Watcher *watcher, void *engine_state, const Event *event) {
    const Placements *const placements = (Placements *)watcher;
    const Job *const job = placements->job;
    FILE *const out = placements->output->stream;
    (void)engine_state;
    if (output_begin(placements->output)) {
        fputs("engine,step,op,id,size,offset,reserved_bytes,block_size,memory_size,workload\n",
              out);
    }
    if (event == NULL || event->fate == FATE_SKIPPED) {
        return true;
    }
    const RequestKind kind = event->request->kind;
    const Extent extent = kind == REQUEST_FREE ? event->before : event->after;
    fprintf(out, "%s,%" PRIu64 ",%c,", job->engine->name, event->step, request_letter(kind));
    csv_text(out, job_block_name(job, event->request->id).text);
    fprintf(out, ",%zu,", event->size);
    if (event->fate == FATE_REFUSED) {
        fputs(",", out);
    } else if (!tells_sizes(job->engine)) {
        fprintf(out, "%td,", (ptrdiff_t)extent.offset);
    } else {
        fprintf(out, "%zu,%zu", extent.offset, extent.size);
    }
    fprintf(out, ",%zu,%zu,", job->geometry.block_size, job->geometry.memory_size);
    csv_text(out, placements->label.text);
    fputc('\n', out);
    return !ferror(out);
}

bool write_placements(const Job *job, Output *output) {
    Placements placements = {{see}, job, output, job_label(job)};
    const bool finished = watch_pass(job, &placements.watcher);
    return output_flush(output) && finished;
}
