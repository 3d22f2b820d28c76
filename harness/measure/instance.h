/* An engine's allocator, created for one pass of a job, and a table with a zeroed record for each
 * slot of the workload. */
#ifndef HARNESS_MEASURE_INSTANCE_H
#define HARNESS_MEASURE_INSTANCE_H

#include "harness/measure/pass.h"

typedef struct Instance {
    const Engine *engine;
    void *state;
    size_t block_size;
    void *slots;
    size_t slot_count;
} Instance;

/* False, with nothing to close, if the system has no memory for it. */
bool instance_open(Instance *instance, const Job *job, PassKind kind, size_t slot_size);
void instance_close(Instance *instance);
void report_no_arena(const Job *job);

/* A trace may ask for 0 bytes. That takes the smallest block, as with most mallocs. */
static inline size_t at_least_one(size_t size) {
    return size + (size == 0);
}

/* Resizes a block, or allocates one for NULL. If it returns NULL, the old block is still live. */
void *instance_realloc(const Instance *instance, void *block, size_t size);

/* A realloc made of an alloc, a copy and a free. If the alloc is refused, a block that shrinks
 * stays where it is. */
void *realloc_by_copying(const Engine *engine, void *state, void *block, size_t old_size,
                         size_t size);

#endif
