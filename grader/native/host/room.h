/* Whether every buddy system has room for a request, wherever it has put the live blocks. */
#ifndef GRADER_HOST_ROOM_H
#define GRADER_HOST_ROOM_H

#include <stdbool.h>
#include <stddef.h>

enum {
    MAX_HEADER = 64, /* so size - MAX_HEADER takes a block of `size` in every sound design */
    ROOM_ORDERS = 64
};

typedef struct Room {
    size_t block_size, memory_size;
    size_t live[ROOM_ORDERS]; /* by the order that they have with the largest header */
} Room;

/* The sizes are those that were asked for. */
void room_take(Room *room, size_t size);
void room_give(Room *room, size_t size);
bool room_is_sure(const Room *room, size_t size);

#endif
