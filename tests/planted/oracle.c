/* Usage: oracle BASIC MEMORY FILLING. Says by its status whether the allocator that it is linked
 * with is sound in one tiny arena, whose memory starts out as the byte FILLING. It shares nothing
 * with the rubric but subject.h.
 *
 * It tries every size of request in a fresh arena. Then it makes every call in every arrangement of
 * live blocks, reached by every last call. To go back it restores all of the program's data, in
 * which the allocator's heap lies too. */
#include "grader/glue/subject.h"

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEAP_BYTES = 1 << 14, GAP = 256, MAX_PIECES = 32 };
enum {
    MAX_SEARCHED = 8,
    MAX_UNITS = 32,
    LARGEST_HEADER = 64,
    PAYLOAD = 0x71,
    VISITED = 1 << 20,
    HANG_SECONDS = 2
};

#define REQUIRE(condition) ((condition) ? (void)0 : fail(#condition))

_Noreturn static void fail(const char *condition) {
    fprintf(stderr, "faulty: %s\n", condition);
    _exit(1);
}

/* ---- The allocator's heap ------------------------------------------------------------------- */

typedef struct Piece {
    unsigned char *start;
    size_t size;
    bool is_held;
} Piece;

static _Alignas(16) unsigned char heap[HEAP_BYTES];
static Piece pieces[MAX_PIECES];
static size_t piece_count, heap_used = GAP;
static int filling;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker's --wrap chose the names */
void *__wrap_malloc(size_t size) {
    REQUIRE(size < HEAP_BYTES && heap_used + size + GAP < HEAP_BYTES && piece_count < MAX_PIECES);
    pieces[piece_count++] = (Piece){heap + heap_used, size, true};
    heap_used += (size + GAP) / 16 * 16;
    return pieces[piece_count - 1].start;
}

void *__wrap_calloc(size_t count, size_t size) {
    return memset(__wrap_malloc(count * size), 0, count * size);
}

void __wrap_free(void *start) {
    Piece *piece = pieces;
    while (start != NULL && piece->start != start) {
        REQUIRE(++piece != pieces + piece_count);
    }
    piece->is_held &= start == NULL;
}

extern char __data_start[], _end[];
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

static void require_untouched_gaps(void) {
    const unsigned char *at = heap;
    for (const Piece *piece = pieces; piece <= pieces + piece_count; piece++) {
        const unsigned char *const end =
            piece < pieces + piece_count ? piece->start : heap + heap_used;
        for (; at < end; at++) {
            REQUIRE(*at == filling);
        }
        at += piece < pieces + piece_count ? piece->size : 0;
    }
}

/* ---- The rules ------------------------------------------------------------------------------ */

static size_t basic, memory, units; /* units: as many basic blocks as a fresh arena serves */
static void *allocator;
static const Piece *arena;
static struct {
    unsigned char *start;
    size_t size;
} live[MAX_UNITS]; /* by the unit in which each starts */

static size_t units_for(size_t bytes) {
    size_t count = 1;
    while (count * basic < bytes) {
        count *= 2;
    }
    return count;
}

static bool has_hole(size_t size) {
    const size_t wanted = units_for(size + LARGEST_HEADER);
    for (size_t start = 0; start + wanted <= units && wanted * basic <= memory; start += wanted) {
        bool is_vacant = true;
        for (size_t unit = 0; unit < start + wanted; unit++) {
            const size_t end = unit + units_for(live[unit].size + LARGEST_HEADER);
            is_vacant &= live[unit].start == NULL || end <= start;
        }
        if (is_vacant) {
            return true;
        }
    }
    return false;
}

static void require_payloads(void) {
    for (size_t unit = 0; unit < MAX_UNITS; unit++) {
        const unsigned char *const start = live[unit].start;
        REQUIRE(start == NULL ||
                (*start == PAYLOAD + unit && memcmp(start, start + 1, live[unit].size - 1) == 0));
    }
}

static bool take(size_t size) {
    unsigned char *const start = subject_alloc(allocator, size);
    if (start == NULL) {
        REQUIRE(!has_hole(size));
        return false;
    }
    for (const Piece *piece = pieces; arena == NULL; piece++) {
        REQUIRE(piece != pieces + piece_count);
        arena = piece->start <= start && start < piece->start + piece->size ? piece : NULL;
    }
    const size_t offset = (size_t)(start - arena->start);
    const size_t unit = offset / basic;
    REQUIRE(offset < arena->size && size <= arena->size - offset && arena->size <= 4 * memory);
    REQUIRE(offset % 8 == 0 && offset % basic <= LARGEST_HEADER && unit % units_for(size) == 0);
    REQUIRE(unit < MAX_UNITS && live[unit].start == NULL);
    live[unit].start = memset(start, PAYLOAD + (int)unit, size);
    live[unit].size = size;
    require_payloads();
    return true;
}

static void give(size_t unit) {
    unsigned char *const start = live[unit].start;
    live[unit].start = NULL;
    if (start != NULL) {
        subject_free(allocator, start);
        require_payloads();
    }
}

/* Whatever was lost or listed twice shows when the arena is filled, emptied and filled again. */
static void drain(void) {
    while (take(1)) {
    }
    for (size_t unit = 0; unit < MAX_UNITS; unit++) {
        give(unit);
    }
    for (size_t size = units_for(memory) * basic; size >= basic; size /= 2) {
        while (take(size - LARGEST_HEADER)) {
        }
    }
    require_untouched_gaps();
}

/* ---- The search ----------------------------------------------------------------------------- */

static char *save(void) {
    char *const copy = aligned_alloc(1, (size_t)(_end - __data_start));
    REQUIRE(copy != NULL);
    return memcpy(copy, __data_start, (size_t)(_end - __data_start));
}

static void restore(const char *copy) {
    memcpy(__data_start, copy, (size_t)(_end - __data_start));
    alarm(HANG_SECONDS);
}

static bool is_new(uint64_t *visited, size_t last_call) {
    uint64_t key = 1 + last_call;
    for (size_t unit = 0; unit < MAX_UNITS; unit++) {
        key = key * 1000003 + (live[unit].start != NULL ? live[unit].size : 0);
    }
    size_t place = key % VISITED;
    while (visited[place] != 0 && visited[place] != key) {
        place = (place + 1) % VISITED;
    }
    const bool was_seen = visited[place] != 0;
    visited[place] = key;
    return !was_seen;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void search(uint64_t *visited) {
    const char *const state = save();
    drain();
    for (size_t call = 0; call < units || basic << (call - units) <= 2 * memory; call++) {
        restore(state);
        if (call >= units) {
            take((basic << (call - units)) - LARGEST_HEADER);
        } else if (live[call].start != NULL) {
            give(call);
        } else {
            continue;
        }
        if (is_new(visited, call)) {
            search(visited);
        }
    }
}

static void try_in_fresh_arena(const char *fresh, size_t size) {
    restore(fresh);
    take(size);
    take(size);
    drain();
}

int main(int argc, char **argv) {
    REQUIRE(argc == 4);
    basic = strtoul(argv[1], NULL, 10);
    memory = strtoul(argv[2], NULL, 10);
    filling = (int)strtol(argv[3], NULL, 10);
    memset(heap, filling, HEAP_BYTES);
    alarm(HANG_SECONDS);
    allocator = subject_create(basic, memory);
    REQUIRE(allocator != NULL);

    const char *const created = save();
    size_t served = 0;
    while (take(1)) {
        served++;
    }
    REQUIRE(served >= memory / basic);
    subject_destroy(allocator);
    REQUIRE(!arena->is_held);
    restore(created);
    units = served;

    const char *const fresh = save();
    for (size_t size = 1; size <= 2 * memory; size++) {
        try_in_fresh_arena(fresh, size);
    }
    for (size_t size = INT_MAX; size > memory; size /= 2) {
        try_in_fresh_arena(fresh, size);
    }
    restore(fresh);
    if (units <= MAX_SEARCHED) { /* one that takes more than it is asked for has a smaller trial */
        search(memset(aligned_alloc(8, VISITED * sizeof(uint64_t)), 0, VISITED * sizeof(uint64_t)));
    }
    _exit(0);
}
