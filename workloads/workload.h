/* A workload is a stream of requests. It never learns what became of them, so every engine gets the
 * same stream whatever it refuses, and one definition serves the verified run and the timed one. */
#ifndef WORKLOADS_WORKLOAD_H
#define WORKLOADS_WORKLOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum RequestKind {
    REQUEST_ALLOC,
    REQUEST_FREE,
    REQUEST_REALLOC,
    REQUEST_CLEANUP /* frees what a trace left live, so that it can be played again */
} RequestKind;

typedef struct Request {
    size_t size;   /* unused in a free */
    uint64_t id;   /* the block's name in a trace and in the reports */
    uint32_t slot; /* the block's index in the harness's table; reused after a free */
    RequestKind kind;
} Request;

/* Where requests go. The verified run's sink fills each block as it is allocated, and checks every
 * byte before it is freed. A workload returns soon after `stopped` is set. */
typedef struct Sink {
    void (*serve)(struct Sink *sink, const Request *request);
    bool stopped;
} Sink;

/* The arena that a workload sizes its requests for. With --scale it differs from the real one. */
typedef struct Scale {
    size_t block_size;
    size_t memory_size;
} Scale;

typedef struct WorkloadParams {
    unsigned n, m;      /* for a workload with a Sweep */
    size_t max_request; /* 0 for no cap */
    uint64_t seed;
    Scale scale;
    const struct Trace *trace;
} WorkloadParams;

/* The runs of a sweep: one for each pair of n and m within these bounds. */
typedef struct Grid {
    unsigned first_n, last_n, first_m, last_m;
} Grid;

typedef struct Objection {
    char parameter; /* 'n' or 'm'; 0 if there is no objection */
    char text[128];
} Objection;

/* Describes a workload that computes a function of n and m: its limits, and how large its requests
 * may be. */
typedef struct Sweep {
    const char *title;  /* as in "Ackerman makes requests" */
    const char *symbol; /* as in A(3,8) */
    Grid usual_grid;
    Grid small_grid; /* one run that is short enough to read step by step */
    Objection (*object_to)(Grid grid);

    /* Such a workload always has a max_request, and it is the same for all runs of a grid. */
    size_t least_cap;
    const char *cap_rule;            /* the valid caps, in words for a message */
    size_t (*round_cap)(size_t cap); /* rounds --max-request down to a valid cap */
    size_t (*choose_cap)(Scale scale, Grid grid, size_t header_bytes); /* the default */

    /* Whether the grid's deepest run almost surely fits in a buddy arena under that cap. */
    bool (*fits)(Scale scale, Grid grid, size_t cap, size_t header_bytes);
} Sweep;

typedef struct Workload {
    const char *name;
    const char *other_name; /* another spelling for -w, or NULL */
    const Sweep *sweep;     /* NULL if it takes no n and m */
    bool scales;            /* whether the requests depend on WorkloadParams.scale */
    bool by_name_only;      /* `-w all` and the benchmark's loops leave it out */
    /* How many slots the requests use: they are numbered from 0. */
    size_t (*slot_count)(const WorkloadParams *params);
    /* Optional: how many allocations and reallocs it makes, so that memtest can warn of a long
     * run. */
    uint64_t (*allocation_count)(const WorkloadParams *params);
    /* Optional: the most free blocks that it leaves between live ones. Such a workload makes its
     * allocs and its frees in long stretches, so that they can be timed apart. */
    uint32_t (*free_blocks)(const WorkloadParams *params);
    /* Makes the requests, and frees all that it allocated. Returns the value computed, if any. */
    uint64_t (*run)(const WorkloadParams *params, Sink *sink);
} Workload;

enum { MAX_WORKLOADS = 16 };

/* All workloads that -w can name, and then NULL. The first is the default, and has a Sweep. */
extern const Workload *const workload_list[];

/* The workload of that name in any letter case, or NULL. */
const Workload *workload_named(const char *name);

/* The letter that stands for this kind of request in a trace. */
static inline char request_letter(RequestKind kind) {
    return (char)(kind == REQUEST_ALLOC ? 'a' : kind == REQUEST_REALLOC ? 'r' : 'f');
}

void request_alloc(Sink *sink, uint32_t slot, size_t size);
void request_realloc(Sink *sink, uint32_t slot, size_t size);
void request_free(Sink *sink, uint32_t slot);

/* Frees slots 0 to count - 1, in that order. */
void request_free_all(Sink *sink, uint32_t count);

#endif
