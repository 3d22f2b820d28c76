/* Habits of ordinary programs that can cost a malloc dearly. */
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

enum { BLOCKS = 1000000 };

extern void *blocks[BLOCKS];

/* Writes to the first `size` bytes of a block, which must not be NULL. */
void *written(void *block, size_t size);

/* Allocate and write to, or free, the first of `blocks`. */
void fill(size_t count, size_t size);
void empty(size_t count);

#endif
