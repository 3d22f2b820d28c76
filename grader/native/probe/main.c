/* Usage: probe SCRIPT STUCK_SECONDS SECONDS once|shrink|shrink-aligned
 *        probe SCRIPT STEP                                       under a debugger
 * with the environment that guard.h reads. It replays the script, and prints what happened as JSON.
 * If it shrinks a failing script, the shorter one takes its place in the file. */
#include "grader/native/host/guard.h"
#include "grader/native/probe/shrink.h"
#include "grader/native/probe/witness.h"
#include "harness/base/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { DEBUG_ARGUMENTS = 3, ARGUMENTS = 5, LAST_TRY_SECONDS = 3 };

/* Gives each block a number of its own, and turns a realloc into an alloc and a free. */
static bool read_script(const char *path, Script *script) {
    FILE *const file = fopen(path, "rb");
    if (file == NULL) {
        return false;
    }
    uint32_t *const numbers = take_pages(MAX_MOVES * sizeof *numbers); /* 1 + that, while live */
    uint32_t blocks = 0;
    const bool has_header = fread(&script->sizes, sizeof script->sizes, 1, file) == 1;
    script->moves = take_pages((MAX_MOVES + 1) * sizeof(Move));
    for (Move move; script->count < MAX_MOVES && fread(&move, sizeof move, 1, file) == 1 &&
                    move.block < MAX_MOVES;) {
        const uint32_t old = numbers[move.block];
        numbers[move.block] = 0;
        if (move.kind != MOVE_FREE) {
            script->moves[script->count++] = (Move){MOVE_ALLOC, blocks, move.size};
            numbers[move.block] = ++blocks;
        }
        if (move.kind != MOVE_ALLOC && old != 0) {
            script->moves[script->count++] = (Move){MOVE_FREE, old - 1, 0};
        }
    }
    return fclose(file) == 0 && has_header;
}

static bool write_script(const char *path, const Script *script) {
    FILE *const file = fopen(path, "wb");
    if (file == NULL) {
        return false;
    }
    fwrite(&script->sizes, sizeof script->sizes, 1, file);
    fwrite(script->moves, sizeof(Move), script->count, file);
    return fclose(file) == 0;
}

static void print_sighting(const Sighting *sighting) {
    printf("[%d, %zu, %" PRId64 ", %" PRId64 ", [", sighting->harm, sighting->step,
           sighting->subject, sighting->offset);
    for (size_t index = 0; index < SIGHTING_FRAMES && sighting->frames[index] != 0; index++) {
        printf("%s%" PRIu64, index == 0 ? "" : ", ", sighting->frames[index]);
    }
    fputs("]]", stdout);
}

static void print_outcome(const Outcome *outcome, bool ran_out) {
    printf("{\"verdict\": %d, \"step\": %zu, \"other\": %" PRId64 ", \"byte\": %" PRId64
           ", \"arena_bytes\": %zu, \"ran_out\": %d, \"touched\": ",
           outcome->verdict, outcome->step, outcome->other, outcome->byte, outcome->arena_bytes,
           ran_out);
    printf(outcome->has_touched ? "%" PRId64 : "null", outcome->touched);
    fputs(", \"offsets\": [", stdout);
    const char *separator = "";
    for (size_t back = 0; back < KEPT_STEPS && back < outcome->step; back++) {
        const size_t step = outcome->step - back;
        if (outcome->is_served[step % KEPT_STEPS]) {
            printf("%s[%zu, %" PRId64 "]", separator, step, outcome->offsets[step % KEPT_STEPS]);
            separator = ", ";
        }
    }
    fputs("], \"sightings\": [", stdout);
    for (size_t index = 0; index < outcome->sighting_count && index < MAX_SIGHTINGS; index++) {
        fputs(index == 0 ? "" : ", ", stdout);
        print_sighting(&outcome->sightings[index]);
    }
    puts("]}");
}

int main(int argc, char **argv) {
    Script script = {0};
    Outcome *const outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if ((argc != DEBUG_ARGUMENTS && argc != ARGUMENTS) || outcome == MAP_FAILED || !guard_open() ||
        !read_script(argv[1], &script)) {
        return EXIT_FAILURE;
    }
    if (argc == DEBUG_ARGUMENTS) {
        replay(&script, CARE_QUICK, outcome, strtoul(argv[2], NULL, 10));
        return EXIT_SUCCESS;
    }
    const uint64_t allowed_ns = (uint64_t)(strtod(argv[3], NULL) * (double)NS_PER_SECOND);
    Search search = {outcome, strtod(argv[2], NULL), clock_ns() + allowed_ns, false};
    script.checks_alignment = strcmp(argv[4], "shrink-aligned") == 0;
    if (strcmp(argv[4], "once") != 0 && try_script(&search, &script, CARE_QUICK) != VERDICT_SOUND) {
        shrink(&search, &script);
        search.deadline_ns = clock_ns() + (uint64_t)LAST_TRY_SECONDS * NS_PER_SECOND;
    }
    const bool ran_out = search.ran_out;
    try_script(&search, &script, CARE_CLOSE);
    print_outcome(outcome, ran_out || search.ran_out);
    return write_script(argv[1], &script) ? EXIT_SUCCESS : EXIT_FAILURE;
}
