/* The blocks of an arena at one moment. */
#ifndef HARNESS_REPORT_PICTURE_H
#define HARNESS_REPORT_PICTURE_H

#include "harness/measure/job.h"

typedef struct Piece {
    Extent extent;
    bool live;
    Vacancy vacancy;  /* if it is not live */
    uint64_t id;      /* if it is... */
    size_t requested; /* ...with the bytes that were asked for */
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

/* Makes `picture` from the engine's free blocks and the live blocks of `previous`, of which `gone`
 * is left out and to which `placed` is added. Either may have size 0. False if out of memory. */
bool picture_take(Picture *picture, const Picture *previous, const Engine *engine,
                  const void *state, Extent gone, Piece placed);

/* The piece that holds the byte at `offset`. */
const Piece *picture_at(const Picture *picture, size_t offset);

void picture_free(Picture *picture);

#endif
