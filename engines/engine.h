/* The interface between the harness and an allocator. An engine knows no workload and prints
 * nothing. To add one, write a file that defines an Engine and list it in list.c. */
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

/* A statistic that only one engine reports. It gets a CSV column and a line in the table. */
typedef struct Gauge {
    const char *column;
    const char *before, *after; /* the words before and after the figure in the table */
    bool in_bytes;
    uint64_t (*read)(const void *state);
} Gauge;

/* The states of a part of the arena that no live block occupies. */
typedef enum Vacancy {
    VACANT_FREE,
    VACANT_DEFERRED, /* free, but not merged yet: it waits for a request of its size */
    VACANT_UNTOUCHED /* in no list yet, because a growing engine has not reached it */
} Vacancy;

typedef void ExtentVisitor(void *context, Extent extent, Vacancy vacancy);

/* A malloc that is put in place of the C library's, in a process of its own. */
typedef struct Preload {
    const char *library;
    const char *other_names[2]; /* the library's file names in other releases */
    const char *package;        /* the Debian package; NULL if the library is ours */
} Preload;

/* Whether the benchmark, `-e all` and a run without -e include an engine. */
typedef enum Inclusion { IN_ALL_AND_BENCH, IN_ALL, BY_NAME_ONLY, IN_ALL_AND_DEFAULT } Inclusion;

enum { DESCRIPTION_BYTES = 2048 };

typedef struct Engine {
    const char *name;
    bool has_arena;    /* false for a malloc, which ignores the geometry */
    bool takes_chunks; /* blocks are any number of basic blocks, with no buddies */
    Inclusion inclusion;
    const char *absence; /* if the engine is not in this build, tells the user how to get it */

    size_t header_bytes; /* in each block */
    Preload preload;
    const struct Hooks *hooks; /* optional: see harness/measure/hooks.h */

    /* Optional. Changes a geometry into one that `create` accepts, with no less memory. Returns
     * NULL, or the reason why that is impossible. */
    const char *(*adjust)(Geometry *geometry);

    /* Returns the engine's state, or NULL if the system has no memory for it. */
    void *(*create)(Geometry geometry);
    void (*destroy)(void *state);

    /* The harness passes only sizes of 1 or more, and only live blocks. Returning NULL refuses a
     * request. If `realloc` is NULL, the harness allocates, copies and frees instead. */
    void *(*alloc)(void *state, size_t size);
    void (*free)(void *state, void *block);
    void *(*realloc)(void *state, void *block, size_t size);
    Extent (*locate)(const void *state, const void *block); /* size 0 if it is not known */

    /* The rest lets memtest check and draw the arena. A malloc has none of it. */
    bool (*is_empty)(const void *state);         /* whether it is undamaged, with all memory free */
    size_t (*metadata_bytes)(const void *state); /* outside the arena */
    const Gauge *gauge;                          /* optional */
    void (*visit_free)(const void *state, ExtentVisitor *visit, void *context); /* in any order */
    void (*describe)(const void *state, char text[DESCRIPTION_BYTES]); /* optional, for --steps */
} Engine;

/* Whether the engine has is_empty, metadata_bytes, and a visit_free that misses no block. */
static inline bool shows_arena(const Engine *engine) {
    return engine->is_empty != NULL;
}

enum { MAX_ENGINES = 32 };

/* All engines, in the order of the reports, and then NULL. */
extern const Engine *const engine_list[];

/* The engine of that name in any letter case, or NULL. */
const Engine *engine_named(const char *name);

/* ---- Working out a geometry ----------------------------------------------------------------- */

enum { MIN_BLOCK_SIZE = 16 };

/* Rounds any two sizes of up to SIZE_MAX / 4 + 1 up to a Geometry. */
Geometry geometry_round(size_t block_size, size_t memory_size);

/* Rounds a geometry up as the engine needs. Returns NULL, or why the engine cannot use it. */
const char *geometry_adjust(const Engine *engine, Geometry *geometry);

/* Sets the memory size as the engine rounds it. False, with no change, if it cannot be used. */
bool geometry_resize(const Engine *engine, Geometry *geometry, size_t memory_size);

/* Returns the geometry as the engine rounds it. The engine must be able to use that geometry. */
Geometry geometry_for(const Engine *engine, Geometry geometry);

#endif
