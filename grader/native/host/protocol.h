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

/* Mistakes that the checks can be told to overlook. An item gets an allowance when another item
 * takes points off for that mistake, so that one mistake is not charged twice. */
typedef enum Allowance {
    ALLOWANCE_ANY_PLACE = 1,      /* blocks need not lie as a buddy system's do */
    ALLOWANCE_WASTE = 2,          /* they may be twice as large as they need to be */
    ALLOWANCE_NO_REFUSALS = 4,    /* no request is made that may be refused */
    ALLOWANCE_LOSS = 8,           /* memory that was freed need not come back */
    ALLOWANCE_ANY_ALIGNMENT = 16, /* an address need not be a multiple of 8 */
    ALLOWANCE_ZEROS = 32,         /* malloc and new return zeros, and not junk */
    ALLOWANCE_IN_ORDER = 64       /* blocks are freed lowest first, which avoids split buddies */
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
    HARM_TAKING /* not a mistake: records that the constructor took memory */
} Harm;

/* Something that a line of the submission was seen to do. */
typedef struct Access {
    uint32_t harm, step;
    /* Depending on the harm, `subject` is a block's number or a region's size, and `offset` is the
     * position in it. For a wrong delete, they are the Family that allocated and that freed. */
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
    bool ran_out;                /* time ran out while a script was being shrunk */

    Sizes sizes;
    uint64_t arena_bytes; /* the size of the region that holds the blocks; 0 if unknown */
    Call other;           /* the alloc call of the live block that was overlapped or changed */
    uint64_t byte;        /* the index of the first changed byte in that block */
    double ns_per_pair;
    char plan[TEXT_BYTES], expected[TEXT_BYTES], got[TEXT_BYTES];

    uint64_t output_count, access_count, call_count;
    char output[TEXT_BYTES]; /* a ring buffer */
    Access accesses[MAX_ACCESSES];
    Call calls[KEPT_CALLS]; /* a ring buffer; call 0 creates the allocator */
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
    bool lacks_touches; /* there were too many loads and stores to record */
    Call call;
    uint64_t allocator, library;
    Span arena, touches;     /* the touches are those of this step */
    Span regions[MAX_SPANS]; /* the memory that the submission holds from malloc and new */
} Pause;

/* The free lists that the Python side found during a pause: the offset and size of each block, and
 * the same lists as text. */
typedef struct Listing {
    Span blocks[MAX_SPANS];
    char text[TEXT_BYTES];
} Listing;

#endif
