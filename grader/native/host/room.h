/* Whether every buddy system has room for a request, wherever it has put the live blocks. */
#ifndef GRADER_NATIVE_HOST_ROOM_H
#define GRADER_NATIVE_HOST_ROOM_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

void room_open(Sizes sizes);

/* The sizes are those that were asked for. */
void room_take(size_t size);
void room_give(size_t size);
bool room_is_sure(size_t size);

#endif
