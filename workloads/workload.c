/* These are not inline, so that the frames of Ackerman's recursion hold no Request and stay
 * small. */
#include "workloads/workload.h"

void request_alloc(Sink *sink, uint32_t slot, size_t size) {
    sink->serve(sink, &(Request){size, slot, slot, REQUEST_ALLOC});
}

void request_realloc(Sink *sink, uint32_t slot, size_t size) {
    sink->serve(sink, &(Request){size, slot, slot, REQUEST_REALLOC});
}

void request_free(Sink *sink, uint32_t slot) {
    sink->serve(sink, &(Request){0, slot, slot, REQUEST_FREE});
}

void request_free_all(Sink *sink, uint32_t count) {
    for (uint32_t slot = 0; slot < count && !sink->stopped; slot++) {
        request_free(sink, slot);
    }
}
