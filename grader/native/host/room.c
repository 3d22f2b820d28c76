#include "grader/native/host/room.h"

enum { ORDERS = 64 };

static struct Room {
    Sizes sizes;
    size_t live[ORDERS]; /* by the order that they have with the largest header */
} room;

static unsigned order_for(size_t size) {
    return ORDERS - (unsigned)__builtin_clzll((size + MAX_HEADER - 1) | (room.sizes.basic - 1));
}

void room_open(Sizes sizes) {
    room = (struct Room){.sizes = sizes};
}

void room_take(size_t size) {
    room.live[order_for(size)]++;
}

void room_give(size_t size) {
    room.live[order_for(size)]--;
}

/* Cut the arena into places of the request's size. A smaller block spoils one of them at most, and
 * a larger one those that it covers. */
bool room_is_sure(size_t size) {
    if (size > room.sizes.memory) {
        return false;
    }
    const unsigned wanted = order_for(size);
    size_t spoiled = 0;
    for (unsigned order = 0; order < ORDERS; order++) {
        spoiled += room.live[order] << (order > wanted ? order - wanted : 0);
    }
    return spoiled < (size_t)room.sizes.memory >> wanted;
}
