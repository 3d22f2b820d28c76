/* The interface between the harness and an allocator. An engine knows no workload and prints
 * nothing. To add one, write a file that defines an Engine and list it in table.c. */
#ifndef ENGINES_ENGINE_H
#define ENGINES_ENGINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The block size is a power of two, 16 at least, and the memory size is a multiple of it. */
typedef struct Geometry {
    size_t block_size;
    size_t memory_size;
} Geometry;

/* A block as the engine sees it: with any header, and any bytes that rounding added. */
typedef struct Extent {
    size_t offset; /* in the arena; 0 if there is none */
    size_t size;
} Extent;

typedef struct Engine {
    const char *name;
    bool has_arena; /* false for a malloc, which ignores the geometry */

    /* Returns the engine's state, or NULL if the system has no memory for it. */
    void *(*create)(Geometry geometry);
    void (*destroy)(void *state);

    /* Sizes are 1 or more and blocks are live. NULL is a refusal. */
    void *(*alloc)(void *state, size_t size);
    void (*free)(void *state, void *block);
    Extent (*locate)(const void *state, const void *block);

    /* With an arena: whether the engine is sound, with every block back and none lost. */
    bool (*is_empty)(const void *state);
} Engine;

enum { MAX_ENGINES = 32 };

/* All engines, in the order of the reports, and then NULL. */
extern const Engine *const engine_table[];

#endif
