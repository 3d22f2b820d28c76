#include "harness/exercise/textbook.h"

#include <stdlib.h>
#include <string.h>

enum { ORDERS = 64 };

/* A memory size that is no power of two starts as one block for each of its bits, the largest
 * first. A request adds a tile for each split. */
bool textbook_open(Textbook *book, uint64_t memory, uint64_t smallest, size_t requests) {
    *book = (Textbook){.tiles = calloc(requests + 1, ORDERS * sizeof(Tile)), .smallest = smallest};
    uint64_t offset = 0;
    for (uint64_t size = (uint64_t)1 << (ORDERS - 1); size != 0 && book->tiles != NULL; size /= 2) {
        if ((memory & size) != 0) {
            book->tiles[book->count++] = (Tile){.offset = offset, .size = size, .owner = NOBODY};
            offset += size;
        }
    }
    return book->tiles != NULL;
}

void textbook_close(Textbook *book) {
    free(book->tiles);
}

uint64_t textbook_round(const Textbook *book, uint64_t size) {
    uint64_t rounded = book->smallest;
    while (rounded < size) {
        rounded *= 2;
    }
    return rounded;
}

static size_t bytes_from(const Textbook *book, const Tile *tile) {
    return (size_t)(book->tiles + book->count - tile) * sizeof *tile;
}

static bool is_better(const Textbook *book, const Tile *higher, const Tile *lower) {
    return higher->size < lower->size ||
           (higher->size == lower->size && book->tie == TIE_NEWEST && higher->freed > lower->freed);
}

/* Splits the smallest free block that fits. No other free block has the size of a half that this
 * leaves, so for TIE_NEWEST the halves need no new `freed`: any rival is freed later. */
const Tile *textbook_request(Textbook *book, uint64_t size, int owner, Tile *whole) {
    const uint64_t wanted = textbook_round(book, size);
    Tile *best = NULL;
    for (Tile *tile = book->tiles; tile != book->tiles + book->count; tile++) {
        const bool fits = tile->owner == NOBODY && tile->size >= wanted;
        if (fits && (best == NULL || is_better(book, tile, best))) {
            best = tile;
        }
    }
    if (best == NULL) {
        return NULL;
    }
    *whole = *best;
    while (best->size > wanted) {
        best->size /= 2;
        memmove(best + 1, best, bytes_from(book, best));
        book->count++;
        best[1].offset += best->size;
    }
    best->owner = owner;
    return best;
}

Tile textbook_release(Textbook *book, uint64_t offset) {
    Tile *tile = textbook_at(book, offset);
    tile->owner = NOBODY;
    for (;;) {
        Tile *const buddy = textbook_at(book, tile->offset ^ tile->size);
        if (buddy == NULL || buddy->owner != NOBODY || buddy->size != tile->size) {
            tile->freed = ++book->releases;
            return *tile;
        }
        tile = buddy < tile ? buddy : tile;
        tile->size *= 2;
        memmove(tile + 1, tile + 2, bytes_from(book, tile + 2));
        book->count--;
    }
}

static int by_offset(const void *key, const void *tile) {
    const uint64_t wanted = *(const uint64_t *)key;
    const uint64_t offset = ((const Tile *)tile)->offset;
    return (wanted > offset) - (wanted < offset);
}

Tile *textbook_at(const Textbook *book, uint64_t offset) {
    return bsearch(&offset, book->tiles, book->count, sizeof(Tile), by_offset);
}
