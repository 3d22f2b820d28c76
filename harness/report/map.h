/* The lines of --steps that say how an arena stands: its map, and its free lists. */
#ifndef HARNESS_REPORT_MAP_H
#define HARNESS_REPORT_MAP_H

#include "harness/report/picture.h"

#include <stdio.h>

typedef struct Map {
    FILE *out;
    const Job *job;
    size_t bytes;   /* of the arena */
    size_t columns; /* of the terminal */
    bool has_colour;
    bool explained_cells, explained_deferred;
} Map;

Map map_open(FILE *out, const Job *job);

/* Each block with its name and size, or a row of cells if there are too many blocks. */
void map_print(Map *map, const Picture *picture);

void map_print_free_lists(Map *map, const Picture *picture);

/* As the map names a live block: A, or #7 if its id is a number. */
JobLabel map_block_name(const Job *job, uint64_t id);

#endif
