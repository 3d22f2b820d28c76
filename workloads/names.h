/* The names that a trace gives its blocks. Each stands for an id, which is a hash of it. */
#ifndef WORKLOADS_NAMES_H
#define WORKLOADS_NAMES_H

#include "workloads/ids.h"

enum { MAX_NAME_BYTES = 40 };

typedef struct Name {
    char text[MAX_NAME_BYTES + 1];
} Name;

/* Starts zeroed. */
typedef struct Names {
    Ids ids;
    Name *by_slot;
    uint32_t capacity;
} Names;

/* Gives the id of a name of up to MAX_NAME_BYTES. False if out of memory. */
bool names_add(Names *names, const char *text, size_t length, uint64_t *id);

/* The name of an id, or else its digits. `names` may be NULL. */
Name name_of(const Names *names, uint64_t id);

void names_clear(Names *names);

#endif
