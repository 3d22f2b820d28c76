/* The real programs, and running a command on each malloc. Runs from the project's folder. */
#ifndef BENCH_COMMANDS_H
#define BENCH_COMMANDS_H

#include "bench/bench.h"

typedef struct Program {
    const char *name, *command;
} Program;

typedef enum Malloc { GLIBC, MIMALLOC, OURS, MALLOCS } Malloc;

enum { PROGRAMS = 5, LINE_BYTES = 256 };

extern const Program programs[PROGRAMS];
extern const char *const malloc_names[MALLOCS];

typedef struct Outcome {
    uint64_t digest; /* of all but the last line */
    char last_line[LINE_BYTES];
} Outcome;

void prepare(const char *command, Malloc which);
bool run_shell(const char *script, Outcome *outcome);

#endif
