/* One run of a script on a submission, with every result checked. A process can make one. */
#ifndef GRADER_NATIVE_PROBE_REPLAY_H
#define GRADER_NATIVE_PROBE_REPLAY_H

#include "grader/native/host/script.h"

#include <stdbool.h>
#include <stddef.h>

/* Only allocs and frees, and each block has a number of its own, counted from 0. */
typedef struct Script {
    ScriptHeader sizes;
    Move *moves;
    size_t count;
    bool checks_alignment; /* which the rubric asks for, and memtest does not */
} Script;

/* probing.py has these too. */
typedef enum Verdict {
    VERDICT_SOUND,
    VERDICT_FAULT, /* a crash or an exit, which the watch describes */
    VERDICT_HANG,
    VERDICT_OVERLAP,
    VERDICT_OUTSIDE,
    VERDICT_CHANGED,
    VERDICT_MISALIGNED,
    VERDICT_REFUSED /* though there was sure to be room */
} Verdict;

typedef enum Harm {
    HARM_WRITES_LIVE,
    HARM_READS_LIVE,
    HARM_READS_STALE, /* what the program wrote into a block before it was freed */
    HARM_WRITES_OUTSIDE,
    HARM_READS_OUTSIDE,
    HARM_WRONG_DELETE,
    SEEN_TAKING, /* no harm: the constructor took memory */
    SEEN_LOOKING /* no harm: the last free of a tiny script read this part of the arena */
} Harm;

enum { MAX_SIGHTINGS = 64, SIGHTING_FRAMES = 8, KEPT_STEPS = 64 };

/* Something that the submission's own code was seen to do. */
typedef struct Sighting {
    Harm harm;
    size_t step;
    int64_t subject; /* the block; the bytes of the region; or the Family that took the region */
    int64_t offset;  /* in that block or region; or the Family that gave it back */
    const void *code;
    uint64_t frames[SIGHTING_FRAMES];
} Sighting;

/* It lies in shared memory, and so outlives a crash. */
typedef struct Outcome {
    Verdict verdict;
    size_t step;                 /* from 1; 0 is the creation, and count + 1 the destruction */
    int64_t other, byte;         /* the live block that was overlapped or changed, and where */
    size_t arena_bytes;          /* of the region that the blocks come from; 0 if none was seen */
    bool has_touched;            /* a crash had an address, and an arena to count it from... */
    int64_t touched;             /* ...which gives this offset */
    bool is_served[KEPT_STEPS];  /* by step, round and round */
    int64_t offsets[KEPT_STEPS]; /* of those blocks */
    size_t sighting_count;
    Sighting sightings[MAX_SIGHTINGS];
} Outcome;

typedef enum Care {
    CARE_QUICK, /* checks a block when it is freed, and at the end */
    CARE_CLOSE /* checks all after each step, and witnesses loads and stores, if the run is short */
} Care;

/* The debugger stops in failing_request, just before the step `stop_at`. */
void replay(const Script *script, Care care, Outcome *shared, size_t stop_at);
void failing_request(void);

#endif
