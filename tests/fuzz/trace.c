/* libFuzzer's entry: any bytes are either refused with a line and a cause, or give a trace in
 * which each id has a slot to itself while it is live. */
#include "workloads/trace.h"
#include "tests/support/require.h"

#include <stdlib.h>

static void check_liveness(const Trace *trace) {
    const Request **const live = calloc(trace->slot_count, sizeof(void *));
    for (const Request *at = trace->requests; at != trace->requests + trace->request_count; at++) {
        REQUIRE(at->slot < trace->slot_count);
        if (at->kind == REQUEST_ALLOC) {
            for (size_t slot = 0; slot < trace->slot_count; slot++) {
                REQUIRE(live[slot] == NULL || (slot != at->slot && live[slot]->id != at->id));
            }
        } else {
            REQUIRE(live[at->slot] != NULL && live[at->slot]->id == at->id);
        }
        live[at->slot] = request_letter(at->kind) == 'f' ? NULL : at;
    }
    for (size_t slot = 0; slot < trace->slot_count; slot++) {
        REQUIRE(live[slot] == NULL);
    }
    free(live);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const volatile sig_atomic_t never;
    FILE *const stream = fmemopen((void *)bytes, size, "rb");
    Trace trace;
    TraceRemark remark;
    if (trace_read(&trace, stream, &never, &remark)) {
        check_liveness(&trace);
        trace_free(&trace);
    } else {
        REQUIRE(remark.line >= 1 && remark.line <= size + 1 && remark.text[0] != '\0');
    }
    fclose(stream);
    return 0;
}
