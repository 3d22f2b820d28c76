#include "grader/native/yours/position.h"

#include <inttypes.h>
#include <stdio.h>

Position position;

static JobLabel call_label(Request request) {
    JobLabel label = {"free"};
    if (request.kind == REQUEST_ALLOC || request.kind == REQUEST_REALLOC) {
        snprintf(label.text, sizeof label.text, "%s %zu bytes",
                 request.kind == REQUEST_ALLOC ? "alloc of" : "realloc to", request.size);
    }
    return label;
}

static JobLabel turn_label(Turn turn) {
    JobLabel label;
    snprintf(label.text, sizeof label.text, "request %" PRIu64 " (%.64s, id %s)", turn.step,
             call_label(turn.request).text, job_block_name(position.job, turn.request.id).text);
    return label;
}

JobLabel position_label(void) {
    static const JobLabel fixed[] = {
        [STAGE_CREATE] = {"while the allocator was being created"},
        [STAGE_LEFTOVERS] = {"while the blocks that were still live at the end were freed"},
        [STAGE_DESTROY] = {"while the allocator was being destroyed"},
    };
    JobLabel label = fixed[position.stage];
    if (position.stage == STAGE_TIMED_REQUEST) {
        snprintf(label.text, sizeof label.text,
                 "at request %" PRIu64 " (%.64s) of the timed passes, which repeat the requests in "
                 "one arena",
                 position.turn.step, call_label(position.turn.request).text);
    } else if (position.stage == STAGE_REQUEST) {
        snprintf(label.text, sizeof label.text, "at %.128s%s", turn_label(position.turn).text,
                 position.is_repeat ? ", as the requests came round again in one arena" : "");
    }
    return label;
}
