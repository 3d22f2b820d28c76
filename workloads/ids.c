#include "workloads/ids.h"

#include "workloads/random.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 64, NEIGHBOURS = 256 };

/* Ids that are close together, as most are, get buckets in the same cache lines. The table's
 * address is mixed in, so that no set of ids collides in every run. */
static uint32_t *bucket_of(const Ids *ids, uint64_t id) {
    const uint64_t hash = random_mix(id / NEIGHBOURS + (uintptr_t)ids->buckets) + id % NEIGHBOURS;
    return &ids->buckets[hash & (ids->capacity - 1)];
}

/* The link that leads to `id`, or the 0 that ends its bucket. */
static uint32_t *link_to(const Ids *ids, uint64_t id) {
    uint32_t *link = bucket_of(ids, id);
    while (*link != 0 && ids->records[*link - 1].id != id) {
        link = &ids->records[*link - 1].next;
    }
    return link;
}

static void enter(Ids *ids, uint64_t id, uint32_t slot) {
    uint32_t *const bucket = bucket_of(ids, id);
    ids->records[slot].next = *bucket;
    *bucket = slot + 1;
}

/* Only a full table grows, so every slot is live. */
static bool grow(Ids *ids) {
    const uint32_t capacity = ids->capacity == 0 ? FIRST_CAPACITY : 2 * ids->capacity;
    uint32_t *const buckets = calloc(capacity, sizeof *buckets);
    IdRecord *const records =
        buckets == NULL ? NULL : realloc(ids->records, capacity * sizeof *records);
    if (records == NULL) {
        free(buckets);
        return false;
    }
    free(ids->buckets);
    ids->records = records;
    ids->buckets = buckets;
    ids->capacity = capacity;
    for (uint32_t slot = 0; slot < ids->slot_count; slot++) {
        enter(ids, records[slot].id, slot);
    }
    return true;
}

bool ids_find(const Ids *ids, uint64_t id, uint32_t *slot) {
    const uint32_t link = ids->capacity == 0 ? 0 : *link_to(ids, id);
    *slot = link - 1;
    return link != 0;
}

bool ids_add(Ids *ids, uint64_t id, uint32_t *slot) {
    if (ids->spare != 0) {
        *slot = ids->spare - 1;
        ids->spare = ids->records[*slot].next;
    } else if (ids->slot_count < ids->capacity || grow(ids)) {
        *slot = ids->slot_count++;
    } else {
        return false;
    }
    ids->records[*slot] = (IdRecord){.id = id, .live = true};
    enter(ids, id, *slot);
    return true;
}

void ids_remove(Ids *ids, uint64_t id) {
    uint32_t *const link = link_to(ids, id);
    const uint32_t found = *link;
    *link = ids->records[found - 1].next;
    ids->records[found - 1] = (IdRecord){.next = ids->spare};
    ids->spare = found;
}

void ids_clear(Ids *ids) {
    free(ids->records);
    free(ids->buckets);
    *ids = (Ids){0};
}
