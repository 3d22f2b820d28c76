/* The exact-fit allocator. ExactAllocator.h says what each function does; this file says how.
 *
 * The arena is a row of 16-byte chunks, and a block is any number of them. A table has two bits for
 * each chunk: whether a block starts there, and whether that block is idle, which means not live.
 * A block ends where the next one starts. Here a request for 48 bytes gets three chunks:
 *
 *     chunk    0   1   2   3   4   5   6   7   8   9
 *            |  live |         free          |  live |
 *     starts   1   .   1   .   .   .   .   .   1   .
 *     idle     0   .   1   .   .   .   .   .   0   .
 *
 *            |  live |    live   |    free   |  live |   the request is cut from the run's start
 *     starts   1   .   1   .   .   1   .   .   1   .
 *     idle     0   .   0   .   .   1   .   .   0   .
 *
 * A freed block merges with the free runs on both sides, by erasing their bits in `starts`.
 *
 * An idle block is one of:
 *   - a free run: merged with its neighbours, and on the doubly linked list for its length;
 *   - the current run: a free run on no list, from which small requests are cut in turn;
 *   - a deferred block: freed, unmerged, and on the stack for its length.
 *
 * The buffer holds, in this order: the struct, the heads of the stacks and lists, the table, and
 * the arena. Nothing in it is a pointer. A block is named by the number of its first chunk.
 *
 * Only the links lie in the arena, where a faulty program may overwrite them. The table alone says
 * what is live and how long it is, and each link is checked against it before it is used. So no
 * assertion here relies on a link.
 *
 * Parts 1 to 3 have the table, the free runs and the deferred blocks, and part 4 builds alloc and
 * free on them. Parts 5 to 8 add the rest of the header's functions.
 */
#include "ExactAllocator.h"

#include <limits.h>

#ifdef EXACT_FREESTANDING
void *memset(void *destination, int byte, size_t size);
void *memcpy(void *destination, const void *source, size_t size);
#else
#include <string.h>
#endif

#ifndef EXACT_ASSERT
#define EXACT_ASSERT(condition) ((void)0)
#endif

/* Hints that keep rare work out of the fast paths. Under -Os, the compiler decides alone. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define HELPER static inline __attribute__((always_inline))
#define SLOW_PATH __attribute__((noinline))
#else
#define HELPER static
#define SLOW_PATH
#endif

#ifdef __GNUC__
#define MAY_ALIAS __attribute__((may_alias)) /* the buffer may have any type */
#define RARELY(condition) __builtin_expect((condition), 0)
#else
#define MAY_ALIAS
#define RARELY(condition) (condition)
#endif

/* These depend on the compiler, and are defined in part 9. The last four talk to a memory checker
 * such as Valgrind. `hide` forbids access to some bytes, `expose` allows it again, and `hand_out`
 * allows it but marks the bytes as uninitialised. */
HELPER unsigned highest_bit(uint64_t word); /* the position of the highest 1 bit, from 0 */
HELPER unsigned lowest_bit(uint64_t word);
HELPER void move_down(void *to, const void *from, size_t size);
HELPER void hide(const void *start, size_t size);
HELPER void expose(const void *start, size_t size);
HELPER void hand_out(const void *start, size_t size);
static void hide_idle_blocks(const ExactAllocator *self);

/* ==== 1. The state and the table ============================================================== */

typedef uint32_t Chunks; /* the number of a chunk, or a count of them */

#define MARK UINT64_C(0x3130307463617865) /* "exact001"; a new layout needs a new mark */
#define NONE UINT32_MAX                   /* the end of a list or stack */
#define ON_STACK (UINT32_MAX - 1)         /* a deferred block's `prev` */

enum {
    CHUNK = EXACT_CHUNK_SIZE,
    WORD = 64,      /* bits */
    FINE_BITS = 4,  /* sixteen lists for each doubling of the length */
    MASK_WORDS = 7, /* a bit for each of the 448 lists of the largest arena */
    LISTS = MASK_WORDS * WORD,
    LOOKS = 8,      /* in eager mode, a request is refused after trying this many runs */
    LONG_WALK = 64, /* a realloc that passes more idle blocks than this in vain merges them */
    MAX_DEFERRED = EXACT_MAX_DEFERRED_SIZE / CHUNK,
    FEWEST_STACKS = 8,   /* even a nearly full arena defers the 8 smallest lengths */
    ROOMY_SHARE = 4,     /* an arena is roomy while less than 1/4 of it is taken */
    STACK_SHARE = 16,    /* no block longer than about 1/16 of the arena is deferred */
    DEFERRED_SHARE = 64, /* see should_merge_first */
    SWEEP_SHARE = 4,     /* see merge_deferred */
    MASS_FREE_SHARE = 4, /* a mass free has deferred 1/4 of the arena up to its last block... */
    MASS_FREE = 32767    /* ...plus this many chunks, since fewer would stay in the cache */
};

/* The table's bits for 64 chunks. If no block starts in them, `idle` is not needed. So a long block
 * stores its length in `idle` of the first and the last such Word that it covers. */
typedef struct MAY_ALIAS Word {
    uint64_t starts, idle;
} Word;

/* The part of a 64-bit word that fits a register, so that 32-bit machines test a bit quickly. */
#if SIZE_MAX > 0xffffffff
typedef uint64_t MAY_ALIAS Part;
#else
typedef uint32_t MAY_ALIAS Part;
#endif

enum { PART = sizeof(Part) * CHAR_BIT };

typedef struct Range {
    Chunks start, end;
} Range;

typedef struct MAY_ALIAS Links {
    Chunks next, prev;
} Links;

struct MAY_ALIAS ExactAllocator {
    uint64_t mark, buffer_size, refusals;
    uint64_t listed[MASK_WORDS];           /* a bit for each list that has a run */
    uint32_t lead_bytes;                   /* from the start of the buffer to this struct */
    uint32_t lists_at, table_at, arena_at; /* in bytes from this struct */
    Chunks count;                          /* in the arena */
    Chunks stack_count; /* blocks of up to this length are deferred; 0 in eager mode */
    Chunks in_use, peak;
    Chunks taken;                /* in use or deferred */
    Chunks mass_free;            /* more deferred chunks than this may be a mass free */
    Chunks current, current_end; /* both NONE if there is no current run */
    uint32_t met_bad_link;
    Chunks stacks[]; /* by length - 1 */
};

HELPER Chunks smaller(Chunks a, Chunks b) {
    return a < b ? a : b;
}

HELPER uint64_t bit_at(Chunks index) {
    return (uint64_t)1 << index % WORD;
}

HELPER Part *part_of(const uint64_t *word, Chunks index) {
    const uint64_t one = 1;
    const bool is_big_endian = *(const Part *)&one == 0;
    return (Part *)word + (index % WORD / PART ^ is_big_endian);
}

HELPER Part bit_in_part(Chunks index) {
    return (Part)1 << index % PART;
}

HELPER void put_bit(uint64_t *word, Chunks index, bool value) {
    Part *const part = part_of(word, index);
    *part = value ? *part | bit_in_part(index) : *part & ~bit_in_part(index);
}

HELPER size_t bytes_in(Chunks length) {
    return (size_t)length * CHUNK;
}

/* The chunks that a request needs. A huge size is capped at a length that no arena has. */
HELPER Chunks length_for(size_t size) {
    const size_t limit = EXACT_MAX_BUFFER_SIZE;
    return (Chunks)(((size < limit ? size : limit) - (size != 0)) / CHUNK + 1);
}

HELPER Chunks *lists(const ExactAllocator *self) {
    return (Chunks *)(void *)((char *)self + self->lists_at);
}

HELPER Word *word_at(const ExactAllocator *self, Chunks chunk) {
    return (Word *)(void *)((char *)self + self->table_at) + chunk / WORD;
}

HELPER char *address_of(const ExactAllocator *self, Chunks chunk) {
    return (char *)self + self->arena_at + bytes_in(chunk);
}

/* ---- The table ------------------------------------------------------------------------------ */

/* These two take any chunk up to the arena's end, where a live block of no length starts. */
HELPER bool starts_idle(const ExactAllocator *self, Chunks chunk) {
    EXACT_ASSERT(chunk <= self->count);
    const Word *const word = word_at(self, chunk);
    return (*part_of(&word->starts, chunk) & *part_of(&word->idle, chunk)) >> chunk % PART & 1;
}

HELPER bool starts_live(const ExactAllocator *self, Chunks chunk) {
    EXACT_ASSERT(chunk <= self->count);
    const Word *const word = word_at(self, chunk);
    return (*part_of(&word->starts, chunk) & ~*part_of(&word->idle, chunk)) >> chunk % PART & 1;
}

HELPER Chunks length_at(const ExactAllocator *self, Chunks block) {
    EXACT_ASSERT(block < self->count);
    const Word *const word = word_at(self, block);
    const Part nearby = *part_of(&word->starts, block) >> block % PART >> 1;
    if (nearby != 0 && PART < (int)WORD) {
        return lowest_bit(nearby) + 1;
    }
    const unsigned bit = block % WORD;
    const uint64_t ahead = word[0].starts >> bit >> 1 | word[1].starts << (WORD - 1 - bit);
    if (RARELY(ahead == 0)) {
        return word[1].starts != 0 ? WORD - bit + lowest_bit(word[1].starts) : (Chunks)word[1].idle;
    }
    return lowest_bit(ahead) + 1;
}

/* The block that ends at `end`, which is not 0. */
HELPER Chunks block_before(const ExactAllocator *self, Chunks end) {
    EXACT_ASSERT(end != 0 && end <= self->count);
    const Word *const word = word_at(self, end);
    const Part nearby = *part_of(&word->starts, end) & (bit_in_part(end) - 1);
    if (nearby != 0) {
        return end - end % PART + highest_bit(nearby);
    }
    const uint64_t behind = word->starts & (bit_at(end) - 1);
    const Chunks first = end - end % WORD;
    if (behind != 0 && PART < (int)WORD) {
        return first + highest_bit(behind);
    }
    return word[-1].starts != 0 ? first - WORD + highest_bit(word[-1].starts)
                                : end - (Chunks)word[-1].idle;
}

/* Records a block in the table. No other block may start between `start` and `end`. */
HELPER void set_block(ExactAllocator *self, Chunks start, Chunks end, bool idle) {
    EXACT_ASSERT(start <= end && end <= self->count);
    Word *const first = word_at(self, start);
    Word *const past = word_at(self, end);
    put_bit(&first->starts, start, true);
    put_bit(&first->idle, start, idle);
    if (past - first > 1) {
        first[1].idle = past[-1].idle = end - start;
    }
}

HELPER void erase_start(ExactAllocator *self, Chunks chunk) {
    EXACT_ASSERT(chunk != 0 && chunk < self->count);
    put_bit(&word_at(self, chunk)->starts, chunk, false);
}

/* Clears the `starts` bits of the chunks from `first` to `last`, both included. */
HELPER void erase_starts(ExactAllocator *self, Chunks first, Chunks last) {
    EXACT_ASSERT(first <= last && last < self->count);
    Word *word = word_at(self, first);
    uint64_t mask = -bit_at(first);
    for (; word != word_at(self, last); word++, mask = UINT64_MAX) {
        word->starts &= ~mask;
    }
    word->starts &= ~(mask & (2 * bit_at(last) - 1));
}

/* The last idle, or the last live, block that starts below a chunk; NONE if there is none. */
HELPER Chunks start_below(const ExactAllocator *self, Chunks chunk, bool idle) {
    uint64_t mask = bit_at(chunk) - 1;
    for (Chunks first = chunk - chunk % WORD; first <= chunk; first -= WORD, mask = UINT64_MAX) {
        const Word *const word = word_at(self, first);
        const uint64_t found = word->starts & (idle ? word->idle : ~word->idle) & mask;
        if (found != 0) {
            return first + highest_bit(found);
        }
    }
    return NONE;
}

/* ==== 2. Free runs ===========================================================================
 *
 * The first chunk of a run links it into the list for its length. A bit for each list says whether
 * it has a run, so the next list that has one is found without a search.
 */

/* ---- Links ----------------------------------------------------------------------------------- */

enum { NEXT = offsetof(Links, next), PREV = offsetof(Links, prev) };

/* Links lie in free memory, which is hidden from a memory checker except while we use them. */
HELPER Links load_links(const ExactAllocator *self, Chunks block) {
    EXACT_ASSERT(block < self->count);
    const Links *const place = (void *)address_of(self, block);
    expose(place, sizeof *place);
    const Links links = *place;
    hide(place, sizeof *place);
    return links;
}

HELPER void store_link(ExactAllocator *self, Chunks block, size_t field, Chunks link) {
    EXACT_ASSERT(block < self->count && (field == NEXT || field == PREV));
    Links *const place = (void *)address_of(self, block);
    expose(place, sizeof(Links));
    *(field == NEXT ? &place->next : &place->prev) = link;
    hide(place, sizeof(Links));
}

/* Whether a link, which cannot be trusted, leads to a block that has links. */
HELPER bool has_links(const ExactAllocator *self, Chunks link) {
    return link < self->count && starts_idle(self, link) && link != self->current;
}

HELPER bool is_deferred(const ExactAllocator *self, Chunks link) {
    return has_links(self, link) && load_links(self, link).prev == ON_STACK;
}

/* Returns `link` if it is safe to follow. A damaged link is noted, and becomes NONE. */
HELPER Chunks checked(ExactAllocator *self, Chunks link) {
    if (RARELY(link != NONE && !has_links(self, link))) {
        self->met_bad_link = true;
        return NONE;
    }
    return link;
}

/* ---- Listing and merging --------------------------------------------------------------------- */

/* Each length below 32 has its own list. Above that, 16 lists share each doubling of the length. */
HELPER unsigned list_for(Chunks length) {
    EXACT_ASSERT(length != 0);
    const unsigned shift = highest_bit(length | 1U << FINE_BITS) - FINE_BITS;
    return (unsigned)((shift << FINE_BITS) + (length >> shift));
}

HELPER void set_head(ExactAllocator *self, unsigned list, Chunks run) {
    EXACT_ASSERT(list <= list_for(self->count));
    lists(self)[list] = run;
    put_bit(&self->listed[list / WORD], list, run != NONE);
}

HELPER void enlist(ExactAllocator *self, Chunks start, Chunks end) {
    EXACT_ASSERT(start < end);
    const unsigned list = list_for(end - start);
    const Chunks next = checked(self, lists(self)[list]);
    set_block(self, start, end, true);
    store_link(self, start, NEXT, next);
    store_link(self, start, PREV, NONE);
    if (next != NONE) {
        store_link(self, next, PREV, start);
    }
    set_head(self, list, start);
}

/* Takes a run off its list, or makes it no longer the current one. */
HELPER void delist(ExactAllocator *self, Range run) {
    EXACT_ASSERT(starts_idle(self, run.start));
    EXACT_ASSERT(run.end - run.start == length_at(self, run.start));
    if (run.start == self->current) {
        self->current = self->current_end = NONE;
        return;
    }
    const Links links = load_links(self, run.start);
    const Chunks next = checked(self, links.next);
    const Chunks prev = checked(self, links.prev);
    if (next != NONE) {
        store_link(self, next, PREV, prev);
    }
    if (prev != NONE) {
        store_link(self, prev, NEXT, next);
    } else {
        set_head(self, list_for(run.end - run.start), next);
    }
}

HELPER Range block_at(const ExactAllocator *self, Chunks start) {
    return (Range){start, start + length_at(self, start)};
}

HELPER void make_current(ExactAllocator *self, Chunks start, Chunks end) {
    EXACT_ASSERT(start < end);
    set_block(self, self->current = start, self->current_end = end, true);
}

HELPER bool is_run(const ExactAllocator *self, Chunks block) {
    return starts_idle(self, block) && !is_deferred(self, block);
}

/* Makes a block a run, merged with the runs on either side of it. Growing the current run needs no
 * list, so blocks that are freed newest first touch none. */
HELPER void merge_block(ExactAllocator *self, Chunks start, Chunks end) {
    EXACT_ASSERT(start < end && end - start == length_at(self, start));
    const bool joins_current = end == self->current || start == self->current_end;
    const Chunks before = start == 0 ? self->count : block_before(self, start);
    self->taken -= end - start;
    if (is_run(self, end)) {
        const Range after =
            end == self->current ? (Range){end, self->current_end} : block_at(self, end);
        delist(self, after);
        erase_start(self, end);
        end = after.end;
    }
    if (is_run(self, before)) {
        delist(self, (Range){before, start});
        erase_start(self, start);
        start = before;
    }
    if (joins_current) {
        make_current(self, start, end);
    } else {
        enlist(self, start, end);
    }
}

SLOW_PATH static ExactStatus free_slow(ExactAllocator *self, Chunks block, Chunks length) {
    merge_block(self, block, block + length);
    return EXACT_OK;
}

HELPER void retire_current(ExactAllocator *self) {
    if (self->current != NONE) {
        enlist(self, self->current, self->current_end);
        self->current = self->current_end = NONE;
    }
}

/* ---- Finding a run --------------------------------------------------------------------------- */

/* The first list from `list` on that has a run, or LISTS. */
HELPER unsigned next_listed(const ExactAllocator *self, unsigned list) {
    for (; list < LISTS; list += PART - list % PART) {
        const Part ahead = *part_of(&self->listed[list / WORD], list) >> list % PART;
        if (ahead != 0) {
            return list + lowest_bit(ahead);
        }
    }
    return LISTS;
}

/* The chunks from a run's start to the first multiple of `alignment`. */
HELPER Chunks gap_in(const ExactAllocator *self, Chunks run, size_t alignment) {
    EXACT_ASSERT(alignment >= CHUNK && (alignment & (alignment - 1)) == 0);
    const uintptr_t address = (uintptr_t)address_of(self, 0) + bytes_in(run);
    return (Chunks)((-address & (alignment - 1)) / CHUNK);
}

static const Range no_run = {NONE, NONE};

HELPER bool holds(const ExactAllocator *self, Range run, Chunks length, size_t alignment) {
    return run.end - run.start >= length + gap_in(self, run.start, alignment);
}

HELPER Range head_of(ExactAllocator *self, unsigned list) {
    const Chunks run = list < LISTS ? checked(self, lists(self)[list]) : NONE;
    return run == NONE ? no_run : block_at(self, run);
}

/* Returns the shortest run that holds the request, out of three candidates: the head of the first
 * list that may fit, the head of the first list that surely fits, and the current run. */
HELPER Range find_run(ExactAllocator *self, Chunks length, size_t alignment) {
    Range run = head_of(self, next_listed(self, list_for(length)));
    if (run.start != NONE && !holds(self, run, length, alignment)) {
        run = head_of(self,
                      next_listed(self, list_for(length + (Chunks)(alignment / CHUNK - 1)) + 1));
        run = holds(self, run, length, alignment) ? run : no_run;
    }
    const Range current = {self->current, self->current_end};
    const bool is_shorter = run.start == NONE || current.end - current.start <= run.end - run.start;
    return is_shorter && holds(self, current, length, alignment) ? current : run;
}

/* Whether the run `at` links back to `prev`. A walk stops if not, so it cannot loop forever. */
HELPER bool follows(ExactAllocator *self, Chunks prev, Chunks at) {
    return checked(self, at) != NONE && load_links(self, at).prev == prev;
}

static void move_to_head(ExactAllocator *self, Range run) {
    delist(self, run);
    enlist(self, run.start, run.end);
}

/* Examines up to `*looks` runs of a list, and lowers `*looks` for each. Runs that hold the request
 * move to the head, where the next request finds them at once. Returns the last one moved. */
static Range bring_forward(ExactAllocator *self, unsigned list, Chunks length, size_t alignment,
                           Chunks *looks) {
    Range found = no_run;
    for (Chunks prev = NONE, at = lists(self)[list]; *looks > 0 && follows(self, prev, at);
         --*looks) {
        const Range run = block_at(self, at);
        const bool fits = holds(self, run, length, alignment);
        at = load_links(self, at).next;
        if (fits) {
            move_to_head(self, found = run);
        }
        prev = fits && prev != NONE ? prev : run.start;
    }
    return found;
}

/* Searches behind the lists' heads. Each round looks twice as deep into each list, so a run near a
 * head is found quickly. Eager mode gives up after LOOKS runs in all. */
static Range search_runs(ExactAllocator *self, Chunks length, size_t alignment) {
    const bool is_eager = self->stack_count == 0;
    Range run = no_run;
    bool goes_on = true;
    for (Chunks depth = LOOKS; goes_on && run.start == NONE; depth *= 2) {
        Chunks looks = depth;
        goes_on = false;
        for (unsigned list = next_listed(self, list_for(length)); list < LISTS && run.start == NONE;
             list = next_listed(self, list + 1)) {
            looks = is_eager ? looks : depth;
            run = bring_forward(self, list, length, alignment, &looks);
            goes_on |= !is_eager & (looks == 0) & (depth < self->count);
        }
    }
    return run;
}

/* The longest run is on the highest list that is not empty, so only that list is searched. */
static Range longest_run(ExactAllocator *self) {
    Range longest = no_run;
    for (unsigned list = list_for(self->count) + 1; list-- > 0 && longest.start == NONE;) {
        for (Chunks prev = NONE, at = lists(self)[list]; follows(self, prev, at);
             prev = at, at = load_links(self, at).next) {
            const Range run = block_at(self, at);
            longest = run.end - run.start > longest.end - longest.start ? run : longest;
        }
    }
    return longest;
}

/* ==== 3. Deferred blocks =====================================================================
 *
 * Programs ask for the same sizes again and again. So a small block that is freed waits as it is,
 * on the stack for its length, and is merged only when room is wanted.
 */

HELPER bool is_stacked(const ExactAllocator *self, Chunks link, Chunks length) {
    return is_deferred(self, link) && length_at(self, link) == length;
}

/* Merges a stack's blocks from the top down to `last` (not included), or to a damaged link. */
static void merge_stack(ExactAllocator *self, Chunks length, Chunks last) {
    EXACT_ASSERT(length >= 1 && length <= self->stack_count);
    Chunks block = self->stacks[length - 1];
    while (is_stacked(self, block, length)) {
        const Chunks next = load_links(self, block).next;
        free_slow(self, block, length);
        block = next;
    }
    self->met_bad_link |= block != last;
    self->stacks[length - 1] = NONE;
}

static void clear_heads(ExactAllocator *self) {
    memset(self->stacks, UCHAR_MAX,
           (size_t)self->table_at - offsetof(ExactAllocator, stacks)); /* NONE */
    memset(self->listed, 0, sizeof self->listed);
    self->current = self->current_end = NONE;
}

/* Rebuilds the free lists from the table. After a mass free (very many frees in a row), that is
 * much faster than following the stacks. Going downwards leaves each list in address order. */
SLOW_PATH static void sweep(ExactAllocator *self) {
    clear_heads(self);
    self->taken = self->in_use;
    for (Chunks at = block_before(self, self->count) + 1;
         (at = start_below(self, at, true)) != NONE;) {
        const Chunks end = at + length_at(self, at);
        const Chunks live = start_below(self, at, false);
        const Chunks start = live == NONE ? 0 : live + length_at(self, live);
        erase_starts(self, start, at);
        enlist(self, start, end);
        at = start;
    }
}

HELPER Chunks deferred_chunks(const ExactAllocator *self) {
    return self->taken - self->in_use;
}

/* Counts the 1 bits, by adding up neighbouring bits, then pairs, then fours, then bytes. */
HELPER Chunks bits_in(uint64_t word) {
    word -= word >> 1 & UINT64_MAX / 3;
    word = (word & UINT64_MAX / 5) + (word >> 2 & UINT64_MAX / 5);
    return (Chunks)(((word + (word >> 4)) & UINT64_MAX / 17) * (UINT64_MAX / 255) >> 56);
}

static Chunks idle_blocks_in(const ExactAllocator *self, Chunks words) {
    Chunks count = 0;
    for (const Word *word = word_at(self, 0); word != word_at(self, 0) + words; word++) {
        count += bits_in(word->starts & word->idle);
    }
    return count;
}

/* Merges every deferred block, stack by stack, the longest blocks first. It switches to a sweep if
 * the blocks left are sure to number over 1/4 of the table's words and over 1/4 of the idle blocks,
 * since a sweep visits all of those. */
static void merge_deferred(ExactAllocator *self) {
    const Chunks words = block_before(self, self->count) / WORD + 1;
    Chunks idle = 0; /* counted when it is first needed */
    for (Chunks length = self->stack_count; length > 0 && deferred_chunks(self) != 0; length--) {
        if (self->stacks[length - 1] == NONE) {
            continue;
        }
        const Chunks least_blocks = deferred_chunks(self) / length;
        const bool are_many = least_blocks > words / SWEEP_SHARE + WORD;
        idle = are_many && idle == 0 ? idle_blocks_in(self, words) : idle;
        if (are_many && least_blocks > idle / SWEEP_SHARE) {
            sweep(self);
        }
        merge_stack(self, length, NONE);
    }
}

static Chunks stacks_for(Chunks count) {
    return smaller(count / STACK_SHARE + 1, MAX_DEFERRED);
}

void exact_set_merge_mode(ExactAllocator *allocator, ExactMergeMode mode) {
    merge_deferred(allocator);
    retire_current(allocator);
    allocator->stack_count = mode == EXACT_MERGE_EAGER ? 0 : stacks_for(allocator->count);
}

/* ==== 4. Allocating and freeing =============================================================== */

HELPER void count_use(ExactAllocator *self, Chunks length) {
    EXACT_ASSERT(self->in_use + length <= self->count);
    self->in_use += length;
    if (RARELY(self->in_use > self->peak)) {
        self->peak = self->in_use;
    }
}

HELPER void *serve(ExactAllocator *self, Chunks block, Chunks length) {
    EXACT_ASSERT(starts_live(self, block) && length_at(self, block) == length);
    count_use(self, length);
    hand_out(address_of(self, block), bytes_in(length));
    return address_of(self, block);
}

HELPER void *pop_stack(ExactAllocator *self, Chunks block, Chunks length) {
    put_bit(&word_at(self, block)->idle, block, false);
    self->stacks[length - 1] = load_links(self, block).next;
    return serve(self, block, length);
}

static void *refuse(ExactAllocator *self) {
    self->refusals++;
    return NULL;
}

HELPER bool is_roomy(const ExactAllocator *self) {
    return self->taken < self->count / ROOMY_SHARE;
}

/* A small block that is cut from a long run may keep a later large request out of it. So we merge
 * first if deferred blocks are over 1/64 of the peak, unless memory is plentiful. */
HELPER bool should_merge_first(const ExactAllocator *self, Chunks run_length) {
    return !is_roomy(self) && run_length > MAX_DEFERRED &&
           deferred_chunks(self) > self->peak / DEFERRED_SHARE &&
           self->taken > self->peak - self->peak / 4;
}

/* Merges the deferred blocks and retries. Deferring did not pay, so half as many lengths defer. */
SLOW_PATH static Range find_run_with_care(ExactAllocator *self, Chunks length, size_t alignment) {
    if (deferred_chunks(self) != 0) {
        merge_deferred(self);
        self->stack_count /= self->stack_count >= 2 * FEWEST_STACKS ? 2 : 1;
    }
    const Range run = find_run(self, length, alignment);
    return run.start != NONE ? run : search_runs(self, length, alignment);
}

HELPER void *cut_from_run(ExactAllocator *self, Range run, Chunks length, size_t alignment) {
    EXACT_ASSERT(starts_idle(self, run.start) && holds(self, run, length, alignment));
    const Chunks block = run.start + gap_in(self, run.start, alignment);
    delist(self, run);
    set_block(self, block, block + length, false);
    if (block != run.start) {
        enlist(self, run.start, block);
    }
    if (block + length != run.end && (length <= MAX_DEFERRED || self->current == NONE)) {
        retire_current(self);
        make_current(self, block + length, run.end);
    } else if (block + length != run.end) {
        enlist(self, block + length, run.end);
    }
    self->taken += length;
    return serve(self, block, length);
}

HELPER void *cut_aligned(ExactAllocator *self, Chunks length, size_t alignment) {
    Range run = find_run(self, length, alignment);
    if (RARELY(run.start == NONE ||
               (self->stack_count != 0 && should_merge_first(self, run.end - run.start)))) {
        run = find_run_with_care(self, length, alignment);
    } else if (self->stack_count != 0 && is_roomy(self)) {
        self->stack_count = stacks_for(self->count);
    }
    return run.start == NONE ? refuse(self) : cut_from_run(self, run, length, alignment);
}

SLOW_PATH static void *cut_from_lists(ExactAllocator *self, Chunks length) {
    return cut_aligned(self, length, CHUNK);
}

/* Serves a request whose stack is empty, or has a damaged link at its top. */
SLOW_PATH static void *cut_from_current(ExactAllocator *self, Chunks length) {
    EXACT_ASSERT(length >= 1 && length <= self->stack_count);
    self->met_bad_link |= self->stacks[length - 1] != NONE;
    self->stacks[length - 1] = NONE;
    const Chunks block = self->current;
    const Chunks left = self->current_end - block;
    if (left <= length || should_merge_first(self, left) ||
        (left > MAX_DEFERRED && next_listed(self, list_for(length)) < list_for(left))) {
        return cut_from_lists(self, length);
    }
    set_block(self, block, block + length, false);
    make_current(self, block + length, self->current_end);
    self->taken += length;
    return serve(self, block, length);
}

/* After a mass free, the stacks would hand blocks out in scattered order, each a cache miss. */
SLOW_PATH static void *look_for_mass_free(ExactAllocator *self, Chunks length) {
    self->mass_free = block_before(self, self->count) / MASS_FREE_SHARE + MASS_FREE;
    if (deferred_chunks(self) > self->mass_free) {
        merge_deferred(self);
    }
    return cut_from_lists(self, length);
}

void *exact_alloc(ExactAllocator *allocator, size_t size) {
    const size_t stack = (size - (size != 0)) / CHUNK;
    if (RARELY(stack >= allocator->stack_count)) {
        return cut_from_lists(allocator, length_for(size));
    }
    const Chunks length = (Chunks)stack + 1;
    const Chunks block = allocator->stacks[stack];
    if (RARELY(deferred_chunks(allocator) > allocator->mass_free)) {
        return look_for_mass_free(allocator, length);
    }
    if (RARELY(!is_stacked(allocator, block, length))) {
        return cut_from_current(allocator, length);
    }
    return pop_stack(allocator, block, length);
}

HELPER size_t offset_of(const ExactAllocator *self, const void *address) {
    return (size_t)((uintptr_t)address - (uintptr_t)address_of(self, 0));
}

HELPER bool is_live(const ExactAllocator *self, size_t offset) {
    return offset / CHUNK < self->count && offset % CHUNK == 0 &&
           starts_live(self, (Chunks)(offset / CHUNK));
}

SLOW_PATH static ExactStatus name_misuse(const ExactAllocator *self, const void *address) {
    if (offset_of(self, address) / CHUNK >= self->count) {
        return address == NULL ? EXACT_OK : EXACT_FOREIGN_POINTER;
    }
    const Chunks past = (Chunks)(offset_of(self, address) / CHUNK) + 1;
    const Chunks live = start_below(self, past, false);
    return live != NONE && live + length_at(self, live) >= past ? EXACT_INTERIOR_POINTER
                                                                : EXACT_DOUBLE_FREE;
}

ExactStatus exact_free(ExactAllocator *allocator, void *block) {
    const size_t offset = offset_of(allocator, block);
    if (RARELY(!is_live(allocator, offset))) {
        return name_misuse(allocator, block);
    }
    const Chunks start = (Chunks)(offset / CHUNK);
    const Chunks length = length_at(allocator, start);
    Word *const word = word_at(allocator, start);
    EXACT_ASSERT(length <= allocator->in_use);
    allocator->in_use -= length;
    hide(block, bytes_in(length));
    if (RARELY(length > allocator->stack_count)) {
        return free_slow(allocator, start, length);
    }
    put_bit(&word->idle, start, true);
    const Links links = {allocator->stacks[length - 1], ON_STACK};
    allocator->stacks[length - 1] = start;
    expose(block, sizeof links);
    *(Links *)block = links;
    hide(block, sizeof links);
    return EXACT_OK;
}

void *exact_calloc(ExactAllocator *allocator, size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / size) {
        return refuse(allocator);
    }
    void *const block = exact_alloc(allocator, count * size);
    return block == NULL ? NULL : memset(block, 0, count * size);
}

void *exact_aligned_alloc(ExactAllocator *allocator, size_t alignment, size_t size) {
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        return NULL;
    }
    if (alignment > EXACT_MAX_BUFFER_SIZE / 2) { /* so that no sum of lengths overflows */
        return refuse(allocator);
    }
    const Chunks length = length_for(size);
    const Chunks top = length <= allocator->stack_count ? allocator->stacks[length - 1] : NONE;
    if (alignment <= CHUNK) {
        return exact_alloc(allocator, size);
    }
    if (top != NONE && is_stacked(allocator, top, length) &&
        gap_in(allocator, top, alignment) == 0) {
        return pop_stack(allocator, top, length);
    }
    if (top != NONE) { /* aligned blocks lower in the stack would never be reused */
        merge_stack(allocator, length, NONE);
    }
    return cut_aligned(allocator, length, alignment);
}

HELPER size_t live_size(const ExactAllocator *self, const void *block) {
    const size_t offset = offset_of(self, block);
    return is_live(self, offset) ? bytes_in(length_at(self, (Chunks)(offset / CHUNK))) : 0;
}

size_t exact_usable_size(const ExactAllocator *allocator, const void *block) {
    return live_size(allocator, block);
}

size_t exact_good_size(const ExactAllocator *allocator, size_t size) {
    return length_for(size) <= allocator->count ? bytes_in(length_for(size)) : size;
}

/* ==== 5. Resizing a block ===================================================================== */

/* Widens a range over its idle neighbours, those after it first, until it has `length` chunks. */
static Range widen(const ExactAllocator *self, Range range, Chunks length, Chunks *passed) {
    for (; range.end - range.start < length && starts_idle(self, range.end); ++*passed) {
        range.end += length_at(self, range.end);
    }
    for (; range.end - range.start < length && range.start != 0 &&
           starts_idle(self, block_before(self, range.start));
         ++*passed) {
        range.start = block_before(self, range.start);
    }
    return range;
}

/* Calls widen. If that passes many blocks in vain, they merge, so the next walk is short. */
static Range reach(ExactAllocator *self, Range block, Chunks length) {
    Chunks passed = 0;
    const Range range = widen(self, block, length, &passed);
    if (range.end - range.start < length && passed > LONG_WALK) {
        merge_deferred(self);
    }
    return range;
}

/* Takes an idle block out of its list or stack. Returns its length. */
static Chunks claim(ExactAllocator *self, Chunks block) {
    EXACT_ASSERT(starts_idle(self, block));
    const Chunks length = length_at(self, block);
    if (length <= self->stack_count && is_deferred(self, block)) {
        set_block(self, block, block + length, false); /* so that nothing can merge with it */
        merge_stack(self, length, block);
        self->stacks[length - 1] = load_links(self, block).next;
    } else {
        delist(self, (Range){block, block + length});
        self->taken += length;
    }
    return length;
}

/* Makes a live block cover the idle blocks around it, as far as `goal` at least. */
static Range absorb(ExactAllocator *self, Range block, Range goal) {
    EXACT_ASSERT(starts_live(self, block.start) && goal.start <= block.start &&
                 goal.end >= block.end);
    while (block.end < goal.end) {
        const Chunks after = block.end;
        block.end += claim(self, after);
        erase_start(self, after);
        set_block(self, block.start, block.end, false);
    }
    while (block.start > goal.start) {
        const Chunks old_start = block.start;
        block.start -= claim(self, block_before(self, old_start));
        erase_start(self, old_start);
        set_block(self, block.start, block.end, false);
    }
    return block;
}

void *exact_realloc(ExactAllocator *allocator, void *block, size_t size) {
    const size_t old_size = live_size(allocator, block);
    if (old_size == 0) {
        return block == NULL ? exact_alloc(allocator, size) : NULL;
    }
    const Chunks length = length_for(size);
    if (length == old_size / CHUNK) {
        return block;
    }
    const Chunks start = (Chunks)(offset_of(allocator, block) / CHUNK);
    const Range old = {start, start + (Chunks)(old_size / CHUNK)};
    const Range goal = reach(allocator, old, length);
    if (goal.end - goal.start < length) {
        void *const moved = exact_alloc(allocator, size);
        if (moved != NULL) {
            memcpy(moved, block, old_size);
            exact_free(allocator, block);
        }
        return moved;
    }
    const Range room = absorb(allocator, old, goal);
    const Chunks end = room.start + length;
    EXACT_ASSERT(room.start <= old.start && end <= room.end);
    char *const resized = address_of(allocator, room.start);
    hand_out(resized, bytes_in(smaller(length, old.start - room.start)));
    hand_out(address_of(allocator, old.end), bytes_in(end - smaller(end, old.end)));
    if (resized != block) {
        move_down(resized, block, old_size);
    }
    if (end != room.end) {
        set_block(allocator, room.start, end, false);
        set_block(allocator, end, room.end, false);
        hide(address_of(allocator, end), bytes_in(room.end - end));
        free_slow(allocator, end, room.end - end);
    }
    allocator->in_use -= old.end - old.start;
    count_use(allocator, length);
    return resized;
}

/* ==== 6. Setting up =========================================================================== */

/* Works out where the lists, the table and an arena of `count` chunks lie. The table has two extra
 * words: one marks the arena's end, and length_at may read the next. */
static void plan(ExactAllocator *self, Chunks count) {
    self->count = count;
    self->lists_at =
        (uint32_t)(offsetof(ExactAllocator, stacks) + stacks_for(count) * sizeof(Chunks));
    self->table_at = self->lists_at + (list_for(count) + 1) * (uint32_t)sizeof(Chunks);
    self->table_at += -self->table_at % CHUNK;
    self->arena_at = self->table_at + (count / WORD + 2) * (uint32_t)sizeof(Word);
}

static uint64_t bytes_needed(Chunks count) {
    ExactAllocator planned;
    plan(&planned, count);
    return planned.arena_at + (uint64_t)count * CHUNK;
}

size_t exact_buffer_size(size_t arena_size) {
    const uint64_t size = bytes_needed(length_for(arena_size));
    return size <= EXACT_MAX_BUFFER_SIZE ? (size_t)size : 0;
}

static size_t lead_bytes_of(const void *buffer) {
    return (size_t)(-(uintptr_t)buffer % CHUNK);
}

/* The most chunks that a buffer has room for, found one bit at a time. 0 if it cannot be used. */
static Chunks chunks_in(const void *buffer, size_t size) {
    Chunks count = 0;
    if (buffer != NULL && size <= EXACT_MAX_BUFFER_SIZE) {
        for (Chunks bit = (Chunks)1 << 30; bit != 0; bit /= 2) {
            count += lead_bytes_of(buffer) + bytes_needed(count + bit) <= size ? bit : 0;
        }
    }
    return count;
}

ExactAllocator *exact_init(void *buffer, size_t buffer_size) {
    const Chunks count = chunks_in(buffer, buffer_size);
    if (count == 0) {
        return NULL;
    }
    hand_out(buffer, buffer_size); /* an earlier allocator may have hidden parts of it */
    ExactAllocator *const self = memset((char *)buffer + lead_bytes_of(buffer), 0, sizeof *self);
    self->mark = MARK;
    self->buffer_size = buffer_size;
    self->lead_bytes = (uint32_t)lead_bytes_of(buffer);
    self->stack_count = stacks_for(count);
    self->mass_free = MASS_FREE;
    plan(self, count);
    clear_heads(self);
    memset(word_at(self, 0), 0, (size_t)(self->arena_at - self->table_at));
    hide(address_of(self, 0), bytes_in(count));
    set_block(self, count, count, false);
    enlist(self, 0, count);
    return self;
}

/* Whether the struct's offsets and counts are right for an arena of `count` chunks. */
static bool struct_is_sound(const ExactAllocator *self, Chunks count) {
    ExactAllocator planned;
    plan(&planned, count);
    return self->mark == MARK && self->count == count && self->lists_at == planned.lists_at &&
           self->table_at == planned.table_at && self->arena_at == planned.arena_at &&
           self->stack_count <= stacks_for(count);
}

ExactAllocator *exact_attach(void *buffer, size_t buffer_size) {
    const Chunks count = chunks_in(buffer, buffer_size);
    ExactAllocator *const self =
        count == 0 ? NULL : (void *)((char *)buffer + lead_bytes_of(buffer));
    expose(buffer, self == NULL ? 0 : buffer_size); /* another process may have changed it */
    if (self == NULL || !struct_is_sound(self, count) || self->buffer_size != buffer_size ||
        self->lead_bytes != lead_bytes_of(buffer)) {
        return NULL;
    }
    hide_idle_blocks(self);
    return self;
}

void exact_detach(ExactAllocator *allocator) {
    expose(address_of(allocator, 0), bytes_in(allocator->count));
}

/* ==== 7. Looking inside ======================================================================= */

ExactLayout exact_layout(const ExactAllocator *allocator) {
    return (ExactLayout){address_of(allocator, 0), bytes_in(allocator->count)};
}

size_t exact_bytes_in_use(const ExactAllocator *allocator) {
    return bytes_in(allocator->in_use);
}

ExactStats exact_stats(ExactAllocator *allocator) {
    merge_deferred(allocator);
    retire_current(allocator);
    const Range longest = longest_run(allocator);
    if (longest.start != NONE) {
        move_to_head(allocator, longest); /* so that even eager mode's short search finds it */
    }
    return (ExactStats){bytes_in(allocator->in_use), bytes_in(allocator->peak),
                        bytes_in(longest.end - longest.start), (size_t)allocator->refusals};
}

void exact_reset_peak(ExactAllocator *allocator) {
    allocator->peak = allocator->in_use;
}

static ExactBlockState state_at(const ExactAllocator *self, Chunks block) {
    return starts_live(self, block) ? EXACT_BLOCK_LIVE
           : is_run(self, block)    ? EXACT_BLOCK_FREE
                                    : EXACT_BLOCK_DEFERRED;
}

bool exact_walk(const ExactAllocator *allocator, ExactVisitor *visit, void *context) {
    for (Chunks at = 0; at < allocator->count; at += length_at(allocator, at)) {
        const ExactBlock block = {address_of(allocator, at), bytes_in(length_at(allocator, at)),
                                  state_at(allocator, at)};
        if (!visit(context, &block)) {
            return false;
        }
    }
    return true;
}

const char *exact_status_text(ExactStatus status) {
    static const char *const texts[] = {
        [EXACT_OK] = "ok",
        [EXACT_FOREIGN_POINTER] = "pointer not from this allocator",
        [EXACT_INTERIOR_POINTER] = "pointer into the middle of a block",
        [EXACT_DOUBLE_FREE] = "double free",
        [EXACT_CORRUPT] = "allocator corrupt",
    };
    return (unsigned)status <= EXACT_CORRUPT ? texts[status] : "unknown status";
}

/* ==== 8. Checking ============================================================================= */

/* Adds up the chunks in each state. False unless each block's length, read from either end, is the
 * distance to the next start, and no two runs adjoin. */
static bool table_is_sound(const ExactAllocator *self, Chunks sums[]) {
    bool sound = (word_at(self, 0)->starts & 1) != 0 && starts_live(self, self->count);
    for (Chunks at = 0, end = 1; sound && at < self->count; at = end++) {
        while ((word_at(self, end)->starts & bit_at(end)) == 0) {
            end += word_at(self, end)->starts == 0 ? WORD : 1;
        }
        sums[state_at(self, at)] += end - at;
        sound = length_at(self, at) == end - at && block_before(self, end) == at &&
                !(is_run(self, at) && is_run(self, end));
    }
    return sound;
}

/* Takes the chunks on a list or a stack off `*left`. False if a block does not belong there, or if
 * there are too many, as in a cycle. `key` is the list's number, or the stack's length. */
static bool chain_is_sound(const ExactAllocator *self, bool is_stack, Chunks key, Chunks *left) {
    Chunks at = is_stack ? self->stacks[key - 1] : lists(self)[key];
    for (Chunks prev = NONE; has_links(self, at); prev = at, at = load_links(self, at).next) {
        const Chunks length = length_at(self, at);
        if (load_links(self, at).prev != (is_stack ? ON_STACK : prev) ||
            (is_stack ? length : list_for(length)) != key || length > *left) {
            return false;
        }
        *left -= length;
    }
    return at == NONE;
}

ExactStatus exact_check(const ExactAllocator *allocator) {
    const ExactAllocator *const self = allocator;
    const Chunks count =
        chunks_in((const char *)self - self->lead_bytes % CHUNK, (size_t)self->buffer_size);
    Chunks sums[] = {[EXACT_BLOCK_LIVE] = 0, [EXACT_BLOCK_FREE] = 0, [EXACT_BLOCK_DEFERRED] = 0};
    bool sound = !self->met_bad_link && struct_is_sound(self, count) &&
                 table_is_sound(self, sums) && sums[EXACT_BLOCK_LIVE] == self->in_use &&
                 self->in_use <= self->peak &&
                 sums[EXACT_BLOCK_DEFERRED] == self->taken - self->in_use;
    if (sound && self->current != NONE) {
        sound = self->current < count && starts_idle(self, self->current);
    }
    sums[EXACT_BLOCK_FREE] -= self->current_end - self->current;
    for (Chunks length = 1; sound && length <= self->stack_count; length++) {
        sound = chain_is_sound(self, true, length, &sums[EXACT_BLOCK_DEFERRED]);
    }
    for (unsigned list = 0; sound && list < LISTS; list++) {
        const bool has_run = list <= list_for(count) && lists(self)[list] != NONE;
        sound = has_run == ((self->listed[list / WORD] & bit_at(list)) != 0) &&
                (!has_run || chain_is_sound(self, false, list, &sums[EXACT_BLOCK_FREE]));
    }
    return sound && (sums[EXACT_BLOCK_FREE] | sums[EXACT_BLOCK_DEFERRED]) == 0 ? EXACT_OK
                                                                               : EXACT_CORRUPT;
}

/* ==== 9. The platform ========================================================================= */

#if CHAR_BIT != 8 || UINTPTR_MAX < SIZE_MAX || UINTPTR_MAX > 0xffffffffffffffff ||                 \
    (SIZE_MAX != 0xffff && SIZE_MAX != 0xffffffff && SIZE_MAX != 0xffffffffffffffff)
#error "ExactAllocator needs 8-bit bytes, sizes of 16, 32 or 64 bits, and pointers of up to 64"
#endif

#ifdef __GNUC__
#define HIGHEST_BIT(word) ((unsigned)__builtin_clzll(word) ^ 63U)
#elif defined(_MSC_VER) && defined(_WIN64)
#include <intrin.h>
static inline unsigned HIGHEST_BIT(uint64_t word) {
    unsigned long bit;
    _BitScanReverse64(&bit, word);
    return (unsigned)bit;
}
#else
/* A binary search finds the highest nonzero four bits, and 0xffffaa50 is a table for those. */
static inline unsigned HIGHEST_BIT(uint64_t word) {
    unsigned bit = (unsigned)(word > 0xffffffff) << 5;
    bit += (unsigned)(word >> bit > 0xffff) << 4;
    bit += (unsigned)(word >> bit > 0xff) << 3;
    bit += (unsigned)(word >> bit > 0xf) << 2;
    return bit + (unsigned)(0xffffaa50 >> 2 * (word >> bit) & 3);
}
#endif

#if defined(__GNUC__) && SIZE_MAX > 0xffffffff
#define LOWEST_BIT(word) ((unsigned)__builtin_ctzll(word))
#else /* on 32-bit machines, gcc's builtin would call a library function */
#define LOWEST_BIT(word) HIGHEST_BIT((word) & (0 - (word)))
#endif

HELPER unsigned highest_bit(uint64_t word) {
    EXACT_ASSERT(word != 0);
    return HIGHEST_BIT(word);
}

HELPER unsigned lowest_bit(uint64_t word) {
    EXACT_ASSERT(word != 0);
    return LOWEST_BIT(word);
}

#ifdef EXACT_FREESTANDING /* such a build may use only memset and memcpy */
HELPER void move_down(void *to, const void *from, size_t size) {
    for (size_t index = 0; index < size / sizeof(Part); index++) {
        ((Part *)to)[index] = ((const Part *)from)[index];
    }
}
#else
HELPER void move_down(void *to, const void *from, size_t size) {
    memmove(to, from, size);
}
#endif

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define EXACT_ASAN
#endif
#endif

#if defined(EXACT_ASAN) || defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define TELL_CHECKER(asan, valgrind) __asan_##asan##_memory_region(start, size)
#elif defined(EXACT_VALGRIND)
#include <valgrind/memcheck.h>
#define TELL_CHECKER(asan, valgrind) ((void)VALGRIND_MAKE_MEM_##valgrind(start, size))
#else
#define NO_CHECKER
#define TELL_CHECKER(asan, valgrind) ((void)start, (void)size)
#endif

HELPER void hide(const void *start, size_t size) {
    TELL_CHECKER(poison, NOACCESS);
}

HELPER void expose(const void *start, size_t size) {
    TELL_CHECKER(unpoison, DEFINED);
}

HELPER void hand_out(const void *start, size_t size) {
    TELL_CHECKER(unpoison, UNDEFINED);
}

#ifdef NO_CHECKER
static void hide_idle_blocks(const ExactAllocator *self) {
    (void)self;
}
#else
static void hide_idle_blocks(const ExactAllocator *self) {
    for (Chunks at = 0, length; at < self->count; at += length) {
        length = smaller(length_at(self, at) - 1, self->count - at - 1) + 1; /* it may be damaged */
        if (starts_idle(self, at)) {
            hide(address_of(self, at), bytes_in(length));
        }
    }
}
#endif
