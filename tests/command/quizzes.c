/* --quiz. Its answers are checked by an independent model, which records only the owner of each K
 * of the memory. */
#include "tests/support/shell.h"

#include <stdio.h>
#include <stdlib.h>

enum { QUIZZES = 100, STEPS = 8, MOST_K = 1024, K = 1024 };

typedef struct Memory {
    char owners[MOST_K];
    size_t size;
} Memory;

/* The size of the largest aligned stretch around `offset` that nobody has. */
static size_t vacant_around(const Memory *memory, size_t offset) {
    size_t size = 1;
    for (; size <= memory->size; size *= 2) {
        for (size_t at = offset / size * size; at < offset / size * size + size; at++) {
            if (memory->owners[at] != 0) {
                return size / 2;
            }
        }
    }
    return size / 2;
}

typedef struct Seen {
    bool deep_split, deep_merge, no_merge, refusal;
} Seen;

/* Returns the offset, or the memory's size for a refusal. */
static size_t request(Memory *memory, char name, size_t asked, Seen *seen) {
    size_t size = 1;
    while (size < asked) {
        size *= 2;
    }
    size_t best = memory->size;
    size_t best_room = SIZE_MAX;
    size_t vacant = 0;
    for (size_t offset = 0; offset < memory->size; offset++) {
        const size_t room = offset % size == 0 ? vacant_around(memory, offset) : 0;
        vacant += memory->owners[offset] == 0;
        if (room >= size && room < best_room) {
            best = offset;
            best_room = room;
        }
    }
    if (best == memory->size) {
        ck_assert_uint_ge(vacant, asked);
        seen->refusal = true;
    } else {
        seen->deep_split |= best_room >= 4 * size;
        memset(memory->owners + best, name, size);
    }
    return best;
}

static size_t release(Memory *memory, char name, Seen *seen) {
    const char *const start = memchr(memory->owners, name, memory->size);
    REQUIRE(start != NULL);
    const size_t offset = (size_t)(start - memory->owners);
    size_t size = 0;
    while (offset + size < memory->size && start[size] == name) {
        memory->owners[offset + size++] = 0;
    }
    seen->deep_merge |= vacant_around(memory, offset) >= 4 * size;
    seen->no_merge |= vacant_around(memory, offset) == size;
    return offset;
}

/* Returns whether it has a refusal. */
static bool check_quiz(int seed) {
    const char *const csv =
        sh_ok("memtest --quiz --seed %d | tee quiz | memtest --exercise - --placements -", seed)
            .out;
    const char *line = strstr(read_file("quiz"), "Memory: ");
    REQUIRE(line != NULL);
    Memory memory = {.size = strtoul(line + strlen("Memory: "), NULL, 10)};
    Seen seen = {0};
    ck_assert_int_eq(line_count(csv), 1 + STEPS);
    for (int step = 0; step < STEPS; step++) {
        line = strchr(line, '\n') + 1;
        const char *const name = line + strlen("1. Request ");
        const size_t offset = strncmp(line + strlen("1. "), "Request", strlen("Request")) == 0
                                  ? request(&memory, *name, strtoul(name + 1, NULL, 10), &seen)
                                  : release(&memory, *name, &seen);
        const char *const answer = cell(csv, step, "offset");
        ck_assert_uint_eq(*answer != '\0' ? strtoul(answer, NULL, 10) / K : memory.size, offset);
    }
    ck_assert(seen.deep_split && seen.deep_merge && seen.no_merge);
    return seen.refusal;
}

TEST(a_hundred_quizzes_each_teach_and_agree_with_a_separate_check) {
    int refusals = 0;
    for (int seed = 0; seed < QUIZZES; seed++) {
        refusals += check_quiz(seed);
    }
    ck_assert(refusals > QUIZZES / 5 && refusals < QUIZZES / 2);
}

/* Lecturers have handed these out. If this fails, mend the code, and never this number. */
TEST(a_seed_gives_the_same_question_in_every_release) {
    const char *const all = "for n in $(seq 100); do memtest --quiz --seed $n; done";
    ck_assert_str_eq(sh_ok("%s | grep -v '^#' | cksum", all).out, "360537387 14027\n");
}
