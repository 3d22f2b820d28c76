/* A workload is a stream of requests. It never learns what became of them, so every engine gets the
 * same stream whatever it refuses, and one definition serves the verified run and the timed one. */
#ifndef WORKLOADS_WORKLOAD_H
#define WORKLOADS_WORKLOAD_H

#include "engines/engine.h"

typedef enum RequestKind { REQUEST_ALLOC, REQUEST_FREE } RequestKind;

typedef struct Request {
    size_t size;   /* unused in a free */
    uint32_t slot; /* names the block while it is live */
    RequestKind kind;
} Request;

/* Where requests go. The verified run's sink fills each block as it is allocated, and checks every
 * byte before it is freed. A workload returns soon after `stopped` is set. */
typedef struct Sink {
    void (*serve)(struct Sink *sink, const Request *request);
    bool stopped;
} Sink;

typedef struct WorkloadParams {
    unsigned n, m;      /* Ackermann's arguments */
    size_t max_request; /* a power of two; 0 for no cap */
    uint64_t seed;
} WorkloadParams;

typedef struct Workload {
    const char *name;
    /* How many slots the requests use: they are numbered from 0. */
    size_t (*slot_count)(const WorkloadParams *params);
    /* Makes the requests, and frees all that it allocated. Returns the value computed, if any. */
    uint64_t (*run)(const WorkloadParams *params, Sink *sink);
} Workload;

static inline void request_alloc(Sink *sink, uint32_t slot, size_t size) {
    sink->serve(sink, &(Request){.kind = REQUEST_ALLOC, .slot = slot, .size = size});
}

static inline void request_free(Sink *sink, uint32_t slot) {
    sink->serve(sink, &(Request){.kind = REQUEST_FREE, .slot = slot});
}

#endif
