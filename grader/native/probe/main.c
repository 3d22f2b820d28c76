/* Usage: probe SCRIPT ALLOWANCES SHRINK_SECONDS
 *        probe SCRIPT ALLOWANCES --stop STEP      under a debugger
 * with the environment that guard.h reads. It replays the script, and the watch says what happened.
 * If it shrinks a failing script, the shorter one takes its place in the file. */
#include "grader/native/host/checker.h"
#include "grader/native/probe/shrink.h"
#include "harness/base/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { ARGUMENTS = 4, DEBUG_ARGUMENTS = 5, LAST_TRY_SECONDS = 5 };

/* Gives each block a number of its own, and turns a realloc into an alloc and a free. */
static bool read_script(const char *path, Script *script) {
    FILE *const file = fopen(path, "rb");
    struct stat status;
    if (file == NULL || fstat(fileno(file), &status) != 0) {
        return false;
    }
    uint32_t *const numbers = take_pages(MAX_BLOCKS * sizeof *numbers); /* 1 + that, while live */
    uint32_t served = 0;
    const bool has_header = fread(&script->sizes, sizeof script->sizes, 1, file) == 1;
    script->moves = take_pages(2 * (size_t)status.st_size + sizeof(Move));
    for (Move move; script->count < MAX_BLOCKS && fread(&move, sizeof move, 1, file) == 1 &&
                    move.block < MAX_BLOCKS;) {
        const uint32_t old = numbers[move.block];
        numbers[move.block] = 0;
        if (move.operation != OPERATION_FREE) {
            script->moves[script->count++] = (Move){OPERATION_ALLOC, served, move.size};
            numbers[move.block] = ++served;
        }
        if (move.operation != OPERATION_ALLOC && old != 0) {
            script->moves[script->count++] = (Move){OPERATION_FREE, old - 1, 0};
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

static uint64_t seconds_from_now(double seconds) {
    return clock_ns() + (uint64_t)(seconds * (double)NS_PER_SECOND);
}

int main(int argc, char **argv) {
    Script script = {0};
    if ((argc != DEBUG_ARGUMENTS && argc != ARGUMENTS) || !guard_open() ||
        !read_script(argv[1], &script)) {
        return EXIT_FAILURE;
    }
    script.allowances = (unsigned)strtoul(argv[2], NULL, 10);
    if (argc == DEBUG_ARGUMENTS) {
        setvbuf(stdout, NULL, _IONBF, 0);
        script.allowances |= ALLOWANCE_ANY_PLACE; /* a survey would stop at the breakpoints too */
        replay(&script, CARE_QUICK, strtoul(argv[4], NULL, 10));
    }
    const double seconds = strtod(argv[3], NULL);
    const uint64_t deadline_ns = seconds_from_now(seconds);
    if (seconds > 0 && try_script(&script, CARE_QUICK, deadline_ns) != VERDICT_SOUND) {
        shrink(&script, deadline_ns);
    }
    const bool ran_out = watch->ran_out;
    try_script(&script, CARE_CLOSE, seconds_from_now(LAST_TRY_SECONDS));
    watch->ran_out |= ran_out;
    return write_script(argv[1], &script) ? EXIT_SUCCESS : EXIT_FAILURE;
}
