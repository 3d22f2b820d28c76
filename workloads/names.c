#include "workloads/names.h"

#include "workloads/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool names_add(Names *names, const char *text, size_t length, uint64_t *id) {
    Name name = {""};
    uint32_t slot;
    memcpy(name.text, text, length);
    *id = 0;
    for (size_t index = 0; index < length; index++) {
        *id = random_mix(*id + (unsigned char)text[index]);
    }
    for (; ids_find(&names->ids, *id, &slot); ++*id) { /* skip ids that other names have taken */
        if (strcmp(names->by_slot[slot].text, name.text) == 0) {
            return true;
        }
    }
    if (names->ids.slot_count == names->capacity) {
        Name *const grown =
            realloc(names->by_slot, (2 * (size_t)names->capacity + 1) * sizeof name);
        if (grown == NULL) {
            return false;
        }
        names->by_slot = grown;
        names->capacity = 2 * names->capacity + 1;
    }
    if (!ids_add(&names->ids, *id, &slot)) {
        return false;
    }
    names->by_slot[slot] = name;
    return true;
}

Name name_of(const Names *names, uint64_t id) {
    Name name;
    uint32_t slot;
    if (names != NULL && ids_find(&names->ids, id, &slot)) {
        return names->by_slot[slot];
    }
    snprintf(name.text, sizeof name.text, "%" PRIu64, id);
    return name;
}

void names_clear(Names *names) {
    ids_clear(&names->ids);
    free(names->by_slot);
    *names = (Names){0};
}
