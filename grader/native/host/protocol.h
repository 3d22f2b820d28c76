/* All that the C side and the Python side tell each other. base/protocol.py has the same, and a
 * test holds the two together. */
#ifndef GRADER_NATIVE_HOST_PROTOCOL_H
#define GRADER_NATIVE_HOST_PROTOCOL_H

#include <stdbool.h>
#include <stdint.h>

enum {
    MAX_HEADER = 64, /* so size - MAX_HEADER takes a block of `size` in every sound design */
    MAX_FRAMES = 32,
    MAX_ACCESSES = 64,
    MAX_BLOCKS = 1 << 23, /* and moves, of a script */
    KEPT_CALLS = 1 << 15,
    MAX_SPANS = 256,
    TOUCH_FRAMES = 8,
    TEXT_BYTES = 1024
};

/* ---- A script: a file with the Sizes, and then Moves ----------------------------------------- */

typedef enum Operation {
    OPERATION_ALLOC,
    OPERATION_FREE,
    OPERATION_REALLOC,
    OPERATION_CREATE,
    OPERATION_DESTROY
} Operation;

typedef struct Sizes {
    uint32_t basic, memory;
} Sizes;

typedef struct Move {
    uint32_t operation;
    uint32_t block; /* a number, which may be used again once the block is freed */
    uint32_t size;
} Move;

/* What the model overlooks. An item gets one if another has charged for that mistake already. */
typedef enum Allowance {
    ALLOWANCE_ANY_PLACE = 1,      /* blocks need not lie as a buddy system's do */
    ALLOWANCE_WASTE = 2,          /* they may be twice as large as they need to be */
    ALLOWANCE_NO_REFUSALS = 4,    /* no request is made that may be refused */
    ALLOWANCE_LOSS = 8,           /* memory that was freed need not come back */
    ALLOWANCE_ANY_ALIGNMENT = 16, /* an address need not be a multiple of 8 */
    ALLOWANCE_ZEROS = 32,         /* malloc and new return zeros, and not junk */
    ALLOWANCE_IN_ORDER = 64 /* blocks are freed from the lowest up, which meets no split buddy */
} Allowance;

/* ---- The watch: a file that says what a submission is doing, and outlives a crash ------------ */

typedef enum Verdict {
    VERDICT_UNFINISHED, /* the Fault says why */
    VERDICT_SOUND,
    VERDICT_SKIPPED, /* the course's own sizes leave nothing to test */
    VERDICT_OVERLAP,
    VERDICT_OUTSIDE,
    VERDICT_FROM_MALLOC, /* alloc took the block from the system */
    VERDICT_CHANGED,
    VERDICT_MISALIGNED,
    VERDICT_MISPLACED, /* where no buddy system's block of its size can lie */
    VERDICT_REFUSED,   /* though there was room */
    VERDICT_OTHER      /* a test says what it expected, and what it got */
} Verdict;

typedef enum Fault {
    FAULT_NONE,
    FAULT_SIGNAL,
    FAULT_EXCEPTION,
    FAULT_ASSERT,
    FAULT_EXIT,
    FAULT_STOPPED /* by the watchdog */
} Fault;

/* What memtest saw at any time in a run of the engine `yours`. */
typedef enum Sign {
    SIGN_SUSPECT = 1, /* the script ends in an answer that the model doubts */
    SIGN_FAILED = 2   /* `plan` says where the run stood */
} Sign;

typedef enum Reply { REPLY_NONE, REPLY_NULL, REPLY_BLOCK } Reply;

typedef struct Call {
    uint32_t operation, reply, block;
    uint64_t size;
    int64_t offset; /* of the pointer that was returned or freed */
} Call;

typedef enum Harm {
    HARM_WRITES_LIVE,
    HARM_READS_LIVE,
    HARM_READS_STALE, /* what the program wrote into a block before it was freed */
    HARM_WRITES_OUTSIDE,
    HARM_READS_OUTSIDE,
    HARM_WRONG_DELETE,
    HARM_TAKING /* no harm: the constructor took memory */
} Harm;

/* Something that a line of the submission was seen to do. */
typedef struct Access {
    uint32_t harm, step;
    int64_t subject; /* the block; the bytes of the region; or the Family that took the region */
    int64_t offset;  /* in that block or region; or the Family that gave it back */
    uint64_t frames[MAX_FRAMES];
} Access;

/* How the submission is getting on. The watchdog reads this part again and again. */
typedef struct Pulse {
    volatile uint64_t beats; /* odd during a call of the submission */
    uint32_t process;
    volatile bool is_waiting; /* for the reader of its output, which is no sleep of its own */
} Pulse;

typedef struct Watch {
    Pulse pulse;
    uint32_t verdict, fault, signal, signs, allowances;
    uint64_t frames[MAX_FRAMES]; /* offsets in the submission's library, innermost first, then 0 */
    bool has_touched;            /* a crash had an address, and an arena to count it from... */
    int64_t touched;             /* ...which gives this offset */
    bool was_denied;             /* memory, by the system */
    bool ran_out;                /* of time, while a script was being shrunk */

    Sizes sizes;
    uint64_t arena_bytes; /* of the region that the blocks come from; 0 if none was seen */
    Call other;           /* the alloc of the live block that was overlapped or changed... */
    uint64_t byte;        /* ...and where it changed */
    double ns_per_pair;
    char plan[TEXT_BYTES], expected[TEXT_BYTES], got[TEXT_BYTES];

    uint64_t output_count, access_count, call_count;
    char output[TEXT_BYTES]; /* a ring */
    Access accesses[MAX_ACCESSES];
    Call calls[KEPT_CALLS]; /* a ring; the creation is call 0 */
} Watch;

/* ---- A pause between two calls, in which the Python side reads the submission's memory --------
 */

typedef struct Span {
    uint64_t start, size;
} Span;

/* A load or a store of the submission's. */
typedef struct Touch {
    uint64_t start, size;
    bool is_write;
    uint64_t frames[TOUCH_FRAMES];
} Touch;

typedef struct Pause {
    Sizes sizes;
    uint32_t step;
    bool has_returned;  /* false after a crash or a hang */
    bool lacks_touches; /* there were too many to keep */
    Call call;
    uint64_t allocator, library;
    Span arena, touches;     /* the touches are those of this step */
    Span regions[MAX_SPANS]; /* that it holds from malloc and new */
} Pause;

/* What the Python side saw in a pause: the listed blocks by offset, and the lists in words. */
typedef struct Listing {
    Span blocks[MAX_SPANS];
    char text[TEXT_BYTES];
} Listing;

#endif
