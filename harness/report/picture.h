/* The blocks of an arena at one moment. */
#ifndef HARNESS_REPORT_PICTURE_H
#define HARNESS_REPORT_PICTURE_H

#include "harness/measure/pass.h"

typedef struct Piece {
    Extent extent;
    bool live;
    Vacancy vacancy;  /* if it is not live */
    uint64_t id;      /* if it is live */
    size_t requested; /* the bytes that were asked for, if it is live */
} Piece;

static inline bool piece_is_vacant_as(const Piece *piece, Vacancy vacancy) {
    return !piece->live && piece->vacancy == vacancy;
}

/* Starts zeroed. */
typedef struct Picture {
    Piece *pieces; /* in address order; they cover the arena, if the engine shows it */
    size_t count, capacity;
    bool out_of_memory;
} Picture;

/* The arena before and after the last event. Starts zeroed. */
typedef struct Pictures {
    Picture before, after;
} Pictures;

/* Moves on by one event, which is NULL at the start. False if out of memory, which it reports. */
bool pictures_follow(Pictures *pictures, const Engine *engine, const void *state,
                     const Event *event);

/* The piece that holds the byte at `offset`. */
const Piece *picture_at(const Picture *picture, size_t offset);

void pictures_free(Pictures *pictures);

#endif
