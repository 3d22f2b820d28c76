#include "harness/report/picture.h"

#include <stdlib.h>

static void add(Picture *picture, Extent extent, PieceKind kind) {
    if (picture->count == picture->capacity) {
        const size_t capacity = 2 * picture->capacity + 1;
        Piece *const pieces = reallocarray(picture->pieces, capacity, sizeof *pieces);
        if (pieces == NULL) {
            picture->out_of_memory = true;
            return;
        }
        picture->pieces = pieces;
        picture->capacity = capacity;
    }
    picture->pieces[picture->count++] = (Piece){extent, kind};
}

static void add_free(void *picture, Extent extent) {
    add(picture, extent, PIECE_FREE);
}

static int by_offset(const void *one, const void *other) {
    const size_t first = ((const Piece *)one)->extent.offset;
    const size_t second = ((const Piece *)other)->extent.offset;
    return (first > second) - (first < second);
}

bool picture_take(Picture *picture, const Picture *previous, const Engine *engine, void *state,
                  size_t memory_size, Extent gone, Extent placed) {
    picture->count = 0;
    engine->visit_free(state, add_free, picture);
    for (size_t index = 0; index < previous->count; index++) {
        const Piece piece = previous->pieces[index];
        if (piece.kind == PIECE_LIVE && (gone.size == 0 || piece.extent.offset != gone.offset)) {
            add(picture, piece.extent, PIECE_LIVE);
        }
    }
    if (placed.size != 0) {
        add(picture, placed, PIECE_LIVE);
    }
    if (picture->out_of_memory) {
        return false;
    }
    qsort(picture->pieces, picture->count, sizeof(Piece), by_offset);
    const Extent last = picture->pieces[picture->count - 1].extent;
    for (size_t end = last.offset + last.size; end < memory_size; end *= 2) {
        add(picture, (Extent){end, end}, PIECE_UNTOUCHED); /* what each doubling would add */
    }
    return !picture->out_of_memory;
}

static int holds(const void *key, const void *piece) {
    const size_t offset = *(const size_t *)key;
    const Extent extent = ((const Piece *)piece)->extent;
    return offset < extent.offset ? -1 : offset - extent.offset >= extent.size;
}

const Piece *picture_at(const Picture *picture, size_t offset) {
    return bsearch(&offset, picture->pieces, picture->count, sizeof(Piece), holds);
}

void picture_free(Picture *picture) {
    free(picture->pieces);
}
