/* Habits of ordinary programs that can cost a malloc dearly. The benchmark compares them with
 * glibc, and tests/preload/habits.c bounds their memory and their page faults. */
#ifndef BENCH_HABITS_HABITS_H
#define BENCH_HABITS_HABITS_H

#include <stddef.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

/* What is printed once the habit has run. */
typedef enum Figure { SECONDS, RESIDENT_MIB, PEAK_MIB } Figure;

typedef struct Habit {
    const char *name;
    void (*run)(void);
    Figure figure;
} Habit;

/* Each list ends with a NULL name. */
extern const Habit one_thread_habits[], many_thread_habits[];

const Habit *habit_at(size_t index); /* NULL after the last */
const Habit *habit_named(const char *name);
double read_figure(Figure figure);

/* ---- What the habits are made of ------------------------------------------------------------ */

enum { BLOCKS = 1000000 };

extern void *blocks[BLOCKS];

/* Writes to the first `size` bytes of a block, which must not be NULL. */
void *written(void *block, size_t size);

/* fill allocates the first `count` of `blocks` and writes to them. empty frees them. */
void fill(size_t count, size_t size);
void empty(size_t count);

/* Three times fills 100 MiB with small blocks, and frees them. */
void run_phases(void);

/* One after another, each thread does the job and goes to sleep, until end_threads. */
void start_threads(size_t count, void (*job)(void));
void end_threads(void);

/* From now on this system call does nothing, and gives `error`. With 0 it seems to succeed. */
void disable_call(int number, int error);

#endif
