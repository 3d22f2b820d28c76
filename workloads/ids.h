/* The live ids of a trace, each with a slot. Slots are reused, so there are only as many as there
 * are blocks live at once, whatever the ids are. */
#ifndef WORKLOADS_IDS_H
#define WORKLOADS_IDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct IdRecord {
    uint64_t id;
    uint32_t next;      /* 1 + the next slot in its bucket, or among the spare ones; 0 at the end */
    uint32_t note : 31; /* for the caller to use; 0 in a new record */
    uint32_t live : 1;
} IdRecord;

/* A chained hash table. Starts zeroed. */
typedef struct Ids {
    IdRecord *records; /* by slot */
    uint32_t *buckets; /* 1 + the first slot */
    uint32_t capacity; /* of both; a power of two */
    uint32_t slot_count;
    uint32_t spare;
} Ids;

/* Whether `id` is live, and if so in which slot. */
bool ids_find(const Ids *ids, uint64_t id, uint32_t *slot);

/* Adds an id that is not live, in the slot that was freed last. False if out of memory. */
bool ids_add(Ids *ids, uint64_t id, uint32_t *slot);

/* Removes a live id, and frees its slot. */
void ids_remove(Ids *ids, uint64_t id);

void ids_clear(Ids *ids);

#endif
