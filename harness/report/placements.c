#include "harness/report/placements.h"

#include "harness/measure/pass.h"

#include <inttypes.h>

typedef struct Placements {
    Watcher watcher;
    const Engine *engine;
    Output *output;
} Placements;

static bool see(Watcher *watcher, void *engine_state, const Event *event) {
    const Placements *const placements = (Placements *)watcher;
    FILE *const out = placements->output->stream;
    (void)engine_state;
    if (output_begin(placements->output)) {
        fputs("engine,step,op,id,size,offset,reserved_bytes\n", out);
    }
    if (event == NULL || event->fate == FATE_SKIPPED) {
        return true;
    }
    const RequestKind kind = event->request->kind;
    const Extent extent = kind == REQUEST_FREE ? event->before : event->after;
    fprintf(out, "%s,%" PRIu64 ",%c,%" PRIu64 ",%zu,", placements->engine->name, event->step,
            request_letter(kind), event->request->id, event->size);
    if (event->fate == FATE_REFUSED) {
        fputs(",\n", out);
    } else if (placements->engine->hides_sizes) {
        fprintf(out, "%td,\n", (ptrdiff_t)extent.offset);
    } else {
        fprintf(out, "%zu,%zu\n", extent.offset, extent.size);
    }
    return !ferror(out);
}

bool write_placements(const Job *job, Output *output) {
    Placements placements = {{see}, job->engine, output};
    const bool finished = watch_pass(job, &placements.watcher);
    return output_flush(output) && finished;
}
