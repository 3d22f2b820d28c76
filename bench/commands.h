/* The real programs, and running a command on each malloc. Runs from the project's folder. */
#ifndef BENCH_COMMANDS_H
#define BENCH_COMMANDS_H

#include "bench/bench.h"

typedef struct Program {
    const char *name, *command;
} Program;

typedef enum Malloc { GLIBC, MIMALLOC, OURS, MALLOCS } Malloc;

/* The first programs run for a second or two, on heaps of up to 100 MiB. The rest have heaps of
 * 100 KiB to 5 MiB, and are only recorded. */
enum { LONG_PROGRAMS = 5, PROGRAMS = 10, LINE_BYTES = 1024 };

extern const Program programs[PROGRAMS];
extern const char *const malloc_names[MALLOCS];

typedef struct Outcome {
    uint64_t digest; /* of all but the last line */
    char last_line[LINE_BYTES];
} Outcome;

/* The first of the list; in a brief run, the last. */
const Program *first_program(void);

/* Sets $COMMAND, the malloc's $LIBRARY, and the $BUILD folder for a script. */
void prepare(const char *command, Malloc which);
bool run_shell(const char *script, Outcome *outcome);

#endif
