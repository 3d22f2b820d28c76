/* Tells the grader's Python side what a submission is doing, through a file that both map or read.
 * watchdog.py sends SIGXCPU when a call is stuck, and reads from here where a fault happened. */
#ifndef GRADER_HOST_GUARD_H
#define GRADER_HOST_GUARD_H

#include <stdbool.h>
#include <stdint.h>

typedef enum Fault { FAULT_NONE, FAULT_SIGNAL, FAULT_EXCEPTION, FAULT_ASSERT, FAULT_EXIT } Fault;

enum { MAX_FRAMES = 32, NOTE_BYTES = 8192 };

/* watchdog.py has this layout too. */
typedef struct Watch {
    volatile uint64_t beats; /* odd during a call of the submission */
    uint64_t process;
    uint64_t fault, signal;
    volatile uint64_t is_waiting; /* for the reader of its output, which is no sleep of its own */
    uint64_t signs;               /* for the host's own use */
    uint64_t frames[MAX_FRAMES];  /* offsets in the submission's library, innermost first, then 0 */
    char note[NOTE_BYTES];        /* for the host's own use */
} Watch;

extern Watch *watch;

/* The submission's library, from the environment. */
extern const char *library_path;

/* Maps the file that the environment names. False if it names none. */
bool guard_open(void);

/* From now on a crash, a hang or an exit in a call is written to the watch. Then `last_words` gets
 * the address that faulted, or NULL, and the process ends with status 1. */
void guard_start(void (*last_words)(const void *address));

/* Where the submission's code is now, as in Watch.frames. */
void guard_trace(uint64_t *frames, int most);

/* Goes before and after each call of the submission. */
static inline void guard_beat(void) {
    watch->beats++;
}

static inline bool guard_in_call(void) {
    return watch->beats % 2 == 1;
}

#endif
