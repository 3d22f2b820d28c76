/* What a test has done so far. It lies in memory that is shared with the runner, so it can be told
 * to the student even after a crash, a hang or an exit. */
#ifndef GRADER_NATIVE_RUBRIC_JOURNAL_H
#define GRADER_NATIVE_RUBRIC_JOURNAL_H

#include "grader/native/host/script.h"

#include <stdbool.h>
#include <stdio.h>

enum {
    RECENT_CALLS = 8,
    CALL_BYTES = 64,
    TEXT_BYTES = 400,
    OUTPUT_BYTES = 1024,
    KEPT_MOVES = 1 << 15
};

typedef struct Journal {
    char creation[CALL_BYTES];
    char plan[TEXT_BYTES];
    char calls[RECENT_CALLS][CALL_BYTES]; /* a ring */
    unsigned call_count;
    char expected[TEXT_BYTES], got[TEXT_BYTES]; /* empty unless a check failed */
    char output[OUTPUT_BYTES];                  /* a ring */
    size_t output_count;
    bool started, finished, skipped;
    double ns_per_pair;
    ScriptHeader sizes;
    size_t move_count;
    Move moves[KEPT_MOVES]; /* the same calls, for the probe */
} Journal;

extern Journal *journal;

/* False if the system has no memory for it. */
bool journal_open(void);

void journal_clear(void);

/* Says in words what the test is about to do. */
__attribute__((format(printf, 1, 2))) void plan(const char *format, ...);

/* Notes a call before it is made, and then its result. */
__attribute__((format(printf, 1, 2))) void note_call(const char *format, ...);
__attribute__((format(printf, 1, 2))) void note_result(const char *format, ...);

void note_move(MoveKind kind, int slot, size_t size);
void journal_save_script(const char *path);

/* Ends the item, which the course's own sizes leave nothing to test. */
_Noreturn void skip(const char *reason);

/* Fails the test. */
__attribute__((format(printf, 2, 3))) _Noreturn void disappoint(const char *expected,
                                                                const char *got_format, ...);

void journal_print(FILE *out);

/* Sends all that this process prints to the journal, which keeps the end of it. That takes no
 * system call, so a submission that prints a lot stays fast. */
void journal_take_output(void);
void journal_print_output(FILE *out);

#endif
