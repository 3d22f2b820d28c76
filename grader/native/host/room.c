#include "grader/native/host/room.h"

static unsigned order_for(const Room *room, size_t size) {
    return ROOM_ORDERS -
           (unsigned)__builtin_clzll((size + MAX_HEADER - 1) | (room->block_size - 1));
}

void room_take(Room *room, size_t size) {
    room->live[order_for(room, size)]++;
}

void room_give(Room *room, size_t size) {
    room->live[order_for(room, size)]--;
}

/* Cut the arena into places of the request's size. A smaller block spoils one of them at most, and
 * a larger one those that it covers. */
bool room_is_sure(const Room *room, size_t size) {
    if (size > room->memory_size) {
        return false;
    }
    const unsigned wanted = order_for(room, size);
    size_t spoiled = 0;
    for (unsigned order = 0; order < ROOM_ORDERS; order++) {
        spoiled += room->live[order] << (order > wanted ? order - wanted : 0);
    }
    return spoiled < room->memory_size >> wanted;
}
