/* The buddy system of the textbooks, on paper: a row of blocks, with no memory behind them. */
#ifndef HARNESS_EXERCISE_TEXTBOOK_H
#define HARNESS_EXERCISE_TEXTBOOK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NOBODY = -1 };

/* Which of several free blocks of one size is taken. */
typedef enum Tie { TIE_UNSAID, TIE_LOWEST, TIE_NEWEST } Tie;

typedef struct Tile {
    uint64_t offset, size;
    int owner; /* NOBODY if it is free */
    int freed; /* the number of the release that freed it, from 1 */
} Tile;

typedef struct Textbook {
    Tile *tiles; /* in the order of their offsets; they cover the memory */
    size_t count;
    uint64_t smallest; /* a power of two */
    Tie tie;
    int releases;
} Textbook;

/* `memory` is a multiple of `smallest`. Returns false if the tiles cannot be allocated. */
bool textbook_open(Textbook *book, uint64_t memory, uint64_t smallest, size_t requests);
void textbook_close(Textbook *book);

uint64_t textbook_round(const Textbook *book, uint64_t size);

/* Returns the new block, and in `whole` the one that it was split from; or NULL. */
const Tile *textbook_request(Textbook *book, uint64_t size, int owner, Tile *whole);

/* Frees the block at `offset`, and returns what it has merged into. */
Tile textbook_release(Textbook *book, uint64_t offset);

/* The tile that starts at `offset`, or NULL. */
Tile *textbook_at(const Textbook *book, uint64_t offset);

#endif
