#include "harness/exercise/work.h"

#include "harness/base/messages.h"
#include "harness/base/page.h"
#include "harness/exercise/answers.h"
#include "harness/exercise/html.h"
#include "harness/exercise/reader.h"
#include "harness/exercise/settle.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool take_option(const char *option, const char *text, Amount *amount) {
    const char *const problem = text != NULL ? parse_amount(text, amount) : NULL;
    if (problem != NULL) {
        message("%s '%s': %s", option, text, problem);
    }
    return problem == NULL;
}

static bool take_tie(const char *text, Tie *tie) {
    *tie = text == NULL ? TIE_UNSAID : strcmp(text, "newest") == 0 ? TIE_NEWEST : TIE_LOWEST;
    if (*tie == TIE_LOWEST && strcmp(text, "lowest") != 0) {
        message("--tie '%s': give 'lowest' or 'newest'", text);
        return false;
    }
    return true;
}

static bool take_trees(Exercise *exercise, const char *list) {
    const bool is_all = list != NULL && strcmp(list, "all") == 0;
    exercise->shows_all_trees = exercise->shows_all_trees || is_all;
    for (const char *at = is_all ? NULL : list; at != NULL;) {
        char *end;
        const long number = strtol(at, &end, 10);
        if (number < 1 || number > exercise->count || (*end != ',' && *end != '\0')) {
            message("--tree '%s': give 'all', or steps from 1 to %d, like 2,5", list,
                    exercise->count);
            return false;
        }
        exercise->steps[number - 1].shows_tree = true;
        at = *end == ',' ? end + 1 : NULL;
    }
    return true;
}

static ExitStatus read_file(Exercise *exercise, const char *path, const char *placements_path,
                            const char *page_path) {
    const bool is_standard = strcmp(path, "-") == 0;
    FILE *const stream = is_standard ? stdin : fopen(path, "rb");
    if (stream == NULL) {
        message("cannot read %s: %s", path, strerror(errno));
        return STATUS_FAILED;
    }
    exercise->path = is_standard ? "standard input" : path;
    ExitStatus status = STATUS_USAGE;
    if (is_file_at(stream, placements_path) || is_file_at(stream, page_path)) {
        message("%s would write over the exercise, %s",
                is_file_at(stream, page_path) ? "--html" : "--placements", exercise->path);
    } else {
        status = read_exercise(stream, exercise) ? STATUS_OK : STATUS_FAILED;
    }
    if (!is_standard) {
        fclose(stream);
    }
    return status;
}

/* With CSV on standard output, the steps go to standard error. */
static ExitStatus write_answers(const Exercise *exercise, const char *placements_path,
                                const char *page_path) {
    Output steps;
    Output placements;
    Output page;
    if (!output_open(&steps, "-") || !output_open(&placements, placements_path)) {
        return STATUS_FAILED;
    }
    const ExitStatus status = page_open(&page, page_path, NULL, placements.stream);
    if (status != STATUS_OK) {
        return status;
    }
    write_exercise_page(exercise, "The buddy system", false, &page);
    if (placements.stream != NULL) {
        output_begin(&placements);
    }
    const bool ok =
        print_answers(exercise, placements.stream == stdout ? stderr : stdout, placements.stream);
    const bool is_written =
        output_close(&page) && output_close(&placements) && output_close(&steps);
    return ok && is_written ? STATUS_OK : STATUS_FAILED;
}

ExitStatus work_exercise(const ExerciseCall *call, TypedSizes sizes, const char *placements_path,
                         const char *page_path) {
    static Exercise exercise;
    Amount *const given = exercise.given;
    if (!take_option("-s", sizes.memory, &given[GIVEN_MEMORY]) ||
        !take_option("-b", sizes.block, &given[GIVEN_SMALLEST]) ||
        !take_option("--block-header", call->header, &given[GIVEN_HEADER]) ||
        !take_option("--base", call->base, &given[GIVEN_BASE]) ||
        !take_tie(call->tie, &exercise.tie)) {
        return STATUS_USAGE;
    }
    const ExitStatus status = read_file(&exercise, call->path, placements_path, page_path);
    if (status != STATUS_OK) {
        return status;
    }
    if (!given[GIVEN_MEMORY].is_given) {
        message("the memory size is missing: give -s, or add a line like 'memory 1M'");
        return STATUS_USAGE;
    }
    if (!take_trees(&exercise, call->trees)) {
        return STATUS_USAGE;
    }
    return settle_exercise(&exercise) ? write_answers(&exercise, placements_path, page_path)
                                      : STATUS_FAILED;
}
