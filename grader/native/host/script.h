/* A file of requests for the probe: a ScriptHeader, and then Moves. scripts.py has this layout too.
 */
#ifndef GRADER_HOST_SCRIPT_H
#define GRADER_HOST_SCRIPT_H

#include <stdint.h>

enum { MAX_MOVES = 1 << 23 };

typedef enum MoveKind { MOVE_ALLOC, MOVE_FREE, MOVE_REALLOC } MoveKind;

typedef struct ScriptHeader {
    uint32_t block_size, memory_size;
} ScriptHeader;

typedef struct Move {
    uint32_t kind;  /* a MoveKind */
    uint32_t block; /* a number below MAX_MOVES, which may be used again once it is freed */
    uint32_t size;
} Move;

#endif
