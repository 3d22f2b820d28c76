/* The data that the grader's C and Python sides exchange. base/protocol.py mirrors these
 * definitions, and tests/parts/test_protocol.py checks that the two agree. */
#ifndef GRADER_NATIVE_HOST_PROTOCOL_H
#define GRADER_NATIVE_HOST_PROTOCOL_H

#include <stdbool.h>
#include <stdint.h>

enum {
    MAX_HEADER = 64, /* the largest block header that a submission may use, in bytes */
    MAX_FRAMES = 32,
    MAX_ACCESSES = 64,
    MAX_BLOCKS = 1 << 23, /* the most blocks, and the most moves, in a script */
    KEPT_CALLS = 1 << 15,
    MAX_SPANS = 256,
    EVENT_FRAMES = 8,
    MAX_EVENTS = 1 << 14,
    MAX_STRETCHES = 1 << 14,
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

/* Mistakes that the checks can be told to overlook. An item gets an allowance when another item
 * takes points off for that mistake, so that one mistake is not charged twice. */
typedef enum Allowance {
    ALLOWANCE_ANY_PLACE = 1,      /* blocks need not lie as a buddy system's do */
    ALLOWANCE_WASTE = 2,          /* they may be twice as large as they need to be */
    ALLOWANCE_NO_REFUSALS = 4,    /* no request is made that may be refused */
    ALLOWANCE_LOSS = 8,           /* memory that was freed need not come back */
    ALLOWANCE_ANY_ALIGNMENT = 16, /* an address need not be a multiple of 8 */
    ALLOWANCE_ZEROS = 32,         /* malloc and new return zeros, and not junk */
    ALLOWANCE_IN_ORDER = 64,      /* blocks are freed lowest first, which avoids split buddies */
    ALLOWANCE_REACH = 128         /* only arenas and sizes that a new allocator serves are used */
} Allowance;

/* ---- The watch: a file that says what a submission is doing, and outlives a crash ------------ */

typedef enum Verdict {
    VERDICT_UNFINISHED, /* the Fault says why */
    VERDICT_SOUND,
    VERDICT_SKIPPED, /* the item cannot run with the sizes that the course fixes */
    VERDICT_OVERLAP,
    VERDICT_OUTSIDE,
    VERDICT_FROM_MALLOC, /* alloc took the block from the system */
    VERDICT_CHANGED,
    VERDICT_MISALIGNED,
    VERDICT_MISPLACED, /* a block of this size cannot start there in a buddy system */
    VERDICT_REFUSED,   /* the allocator returned NULL although there was room */
    VERDICT_OTHER,     /* a test says what it expected, and what it got */
    VERDICT_STRAY,     /* a write or an index outside its own memory; only with SCRUTINY_BOUNDS */
    VERDICT_KEPT       /* the arena was not given back; only with SCRUTINY_ARENA */
} Verdict;

typedef enum Fault {
    FAULT_NONE,
    FAULT_SIGNAL,
    FAULT_EXCEPTION,
    FAULT_ASSERT,
    FAULT_EXIT,
    FAULT_STOPPED /* by the watchdog */
} Fault;

/* Flags that memtest sets while it runs a submission as the engine `yours`. */
typedef enum Sign {
    SIGN_SUSPECT = 1, /* the last answer in the saved script may be wrong */
    SIGN_FAILED = 2   /* the run failed, and Watch.plan says at which point */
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
    HARM_READS_STALE, /* it read data that the program left in a freed block */
    HARM_WRITES_OUTSIDE,
    HARM_READS_OUTSIDE,
    HARM_WRONG_DELETE,
    HARM_TAKING, /* not a mistake: records that the constructor took memory */
    HARM_OVERFLOW,
    HARM_SHIFT, /* by a negative count, or out of the type's range */
    HARM_CAST,  /* of a floating-point number to an integer type that cannot hold it */
    HARM_INDEX  /* outside an array or a standard container */
} Harm;

/* Something that a line of the submission was seen to do. */
typedef struct Access {
    uint32_t harm, step;
    /* Depending on the harm, `subject` is a block's number or a region's size, and `offset` is the
     * position in it. For a wrong delete, they are the Family that allocated and that freed. For
     * a taking, they are its size and its address. */
    int64_t subject;
    int64_t offset;
    uint64_t frames[MAX_FRAMES];
} Access;

/* The submission's progress. The watchdog polls this part to detect a hang. */
typedef struct Pulse {
    volatile uint64_t beats; /* odd during a call of the submission */
    uint32_t process;
    volatile bool is_waiting; /* it is blocked on writing its output, which is not a hang */
} Pulse;

typedef struct Watch {
    Pulse pulse;
    uint32_t verdict, fault, signal, signs, allowances;
    uint64_t frames[MAX_FRAMES]; /* offsets in the submission's library, innermost first, then 0 */
    bool has_touched;            /* a crash gave a faulting address, and the arena is known */
    int64_t touched;             /* that address, as an offset from the start of the arena */
    bool was_denied;             /* the system refused the submission memory */

    Sizes sizes, fixed;   /* the sizes in use, and (in the probe) the course's fixed ones */
    uint64_t arena_bytes; /* the size of the region that holds the blocks; 0 if unknown */
    uint64_t arena_start;
    Call other;             /* the alloc call of the live block that was overlapped or changed */
    uint64_t byte;          /* the index of the first changed byte in that block */
    bool had_room;          /* the model had a hole for the last request of the probe's script */
    uint64_t first_refusal; /* the first step at which the probe was refused a hole, or 0 */
    double ns_per_pair;
    char plan[TEXT_BYTES], expected[TEXT_BYTES], got[TEXT_BYTES];

    uint64_t output_count, access_count, call_count;
    char output[TEXT_BYTES]; /* a ring buffer */
    Access accesses[MAX_ACCESSES];
    Call calls[KEPT_CALLS]; /* a ring buffer; call 0 creates the allocator */
} Watch;

/* ---- A trial: one run of the probe. Its file holds a Trial, and then Moves ------------------- */

/* What the probe does besides checking each answer. */
typedef enum Scrutiny {
    SCRUTINY_HOLES = 1,  /* at the end, it asks for every hole that the model has */
    SCRUTINY_MORE = 2,   /* and for each size, it goes on until it is refused */
    SCRUTINY_HARMS = 4,  /* it notes each Harm */
    SCRUTINY_EVENTS = 8, /* it logs each event, and pauses after each call */
    SCRUTINY_BOUNDS = 16,
    SCRUTINY_ARENA = 32
} Scrutiny;

/* One change to how the submission runs, to see whether its failure depends on that. */
typedef enum Change {
    CHANGE_NONE,
    CHANGE_BRANCH, /* in place of one stretch, it runs the one at `value` */
    CHANGE_STORE,  /* one store is undone */
    CHANGE_LOAD,   /* `value` is written to the place of one load, just before it */
    CHANGE_ROOM    /* from then on, malloc and new give far more than they are asked for */
} Change;

typedef struct Trial {
    Sizes sizes;
    uint32_t allowances, scrutiny, change;
    uint32_t first_kept; /* events before this step are not logged, except the creation's */
    uint64_t patience;   /* a call hangs if it runs this many stretches */
    uint64_t event;      /* the number of the event at which the Change is made */
    uint64_t value;
} Trial;

/* A stretch is a piece of code with no branch in it, which compilers call a basic block. It is
 * known by its offset in the submission's library. A fill is the program's write to its block. */
typedef enum Act { ACT_STRETCH, ACT_LOAD, ACT_STORE, ACT_FILL } Act;

typedef struct LogEntry {
    uint32_t act, step;
    uint64_t number;
    uint64_t start, size; /* the bytes touched; for a stretch, its offset and 0 */
    uint64_t value;       /* what a store of up to 8 bytes left there */
    uint64_t frames[EVENT_FRAMES];
} LogEntry;

/* What the submission's code did in a trial. Like the watch, it is a file that outlives a crash. */
typedef struct Log {
    uint64_t work;         /* how many stretches it ran, with repeats */
    uint64_t longest_call; /* the most stretches in any call that returned */
    uint64_t first_gap;    /* the number of the first event that was not kept, or 0 */
    uint64_t stretch_count, event_count;
    uint32_t stretches[MAX_STRETCHES]; /* the offset of each stretch that ran, without repeats */
    LogEntry events[MAX_EVENTS];
} Log;

/* ---- A pause between two calls, in which Python reads the submission's memory ---------------- */

typedef struct Span {
    uint64_t start, size;
} Span;

typedef struct Pause {
    Sizes sizes;
    uint32_t step;
    Call call;
    uint64_t allocator, library;
    Span arena;
    Span regions[MAX_SPANS]; /* the memory that the submission holds from malloc and new */
} Pause;

/* The free lists that the Python side found during a pause: the offset and size of each block, and
 * the same lists as text. */
typedef struct Listing {
    Span blocks[MAX_SPANS];
    char text[TEXT_BYTES];
} Listing;

#endif
