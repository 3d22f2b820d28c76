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

/* What an engine knows of its own run so far. 0 stands for "does not apply". */
typedef struct Readings {
    size_t metadata_bytes; /* outside the arena */
    size_t break_bytes;    /* how much of the arena was ever needed */
    uint64_t device_clocks;
} Readings;

typedef void ExtentVisitor(void *context, Extent extent);

/* A malloc that is put in place of the C library's, in a process of its own. */
typedef struct Preload {
    const char *library;
    const char *package;
} Preload;

/* Where an engine runs without being named. */
typedef enum Company { IN_ALL_AND_BENCH, IN_ALL, BY_NAME_ONLY } Company;

enum { DESCRIPTION_BYTES = 2048 };

typedef struct Engine {
    const char *name;
    bool has_arena;    /* false for a malloc, which ignores the geometry */
    bool takes_chunks; /* reserves any number of basic blocks, and so has no buddies */
    Company company;
    size_t header_bytes;
    Preload preload;

    /* Optional. Rounds a geometry up to one that `create` takes, or returns why there is none. */
    const char *(*adjust)(Geometry *geometry);

    /* Returns the engine's state, or NULL if the system has no memory for it. */
    void *(*create)(Geometry geometry);
    void (*destroy)(void *state);

    /* Sizes are 1 or more and blocks are live. NULL is a refusal. Without `realloc`, the harness
     * allocates, copies and frees. */
    void *(*alloc)(void *state, size_t size);
    void (*free)(void *state, void *block);
    void *(*realloc)(void *state, void *block, size_t size);
    Extent (*locate)(const void *state, const void *block);

    /* The rest is for engines with an arena. */
    bool (*is_empty)(const void *state); /* sound, with every block back and none lost */
    Readings (*readings)(const void *state);
    void (*visit_free)(void *state, ExtentVisitor *visit, void *context); /* in any order */
    void (*describe)(const void *state, char text[DESCRIPTION_BYTES]); /* optional, for --steps */
} Engine;

enum { MAX_ENGINES = 32 };

/* All engines, in the order of the reports, and then NULL. */
extern const Engine *const engine_list[];

/* The engine of that name in any letter case, or NULL. */
const Engine *engine_named(const char *name);

#endif
