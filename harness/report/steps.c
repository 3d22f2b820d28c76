/* Splits and merges are read off the arena's pictures before and after an operation, so an engine
 * needs no hooks in its paths. */
#include "harness/report/steps.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/base/progress.h"
#include "harness/measure/pass.h"
#include "harness/report/picture.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAP_CELLS = 64, ORDERS = 64 };

typedef struct Steps {
    Watcher watcher;
    const Job *job;
    FILE *out;
    size_t map_bytes, cell_bytes;
    bool colour;
    bool explained_deferred;
    Picture before, after;
} Steps;

/* ---- What happened -------------------------------------------------------------------------- */

static bool is_vacant_as(const Piece *piece, Vacancy vacancy) {
    return !piece->live && piece->vacancy == vacancy;
}

static void print_extent(FILE *out, const char *before, Extent extent) {
    fprintf(out, "%s%s at %s", before, size_exact(extent.size).text,
            size_exact(extent.offset).text);
}

/* If the engine hides its sizes, only the bytes that were asked for are known. */
static void print_block(const Steps *steps, const char *before, Extent extent) {
    if (steps->job->engine->hides_sizes) {
        fprintf(steps->out, "%s%zu bytes at %td", before, extent.size, (ptrdiff_t)extent.offset);
    } else {
        print_extent(steps->out, before, extent);
    }
}

static void print_request(const Steps *steps, const Event *event) {
    FILE *const out = steps->out;
    const RequestKind kind = event->request->kind;
    fprintf(out, "\nstep %" PRIu64 ": %c %" PRIu64, event->step, request_letter(kind),
            event->request->id);
    if (kind != REQUEST_FREE) {
        fprintf(out, " %zu", event->size);
    }
    if (event->fate != FATE_SERVED) {
        fputs(event->fate == FATE_REFUSED ? " is refused" : " is skipped: it was refused", out);
    } else if (event->before.size == 0) {
        print_block(steps, " gets ", event->after);
    } else {
        print_block(steps, kind == REQUEST_FREE ? " frees " : " turns ", event->before);
        if (kind != REQUEST_FREE) {
            print_block(steps, " into ", event->after);
        }
    }
    fputc('\n', out);
}

/* Follows a whole block of one picture down to its parts in the other. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as there are block sizes */
static void print_halving(FILE *out, Extent whole, const Picture *parts, bool splits) {
    if (picture_at(parts, whole.offset)->extent.size >= whole.size) {
        return;
    }
    const Extent low = {whole.offset, whole.size / 2};
    const Extent high = {whole.offset + low.size, low.size};
    if (splits) {
        print_extent(out, "  split ", whole);
        print_extent(out, " into ", low);
        print_extent(out, " and ", high);
        fputc('\n', out);
    }
    print_halving(out, low, parts, splits);
    print_halving(out, high, parts, splits);
    if (!splits && !is_vacant_as(picture_at(parts, high.offset), VACANT_UNTOUCHED)) {
        print_extent(out, "  merge ", low);
        print_extent(out, " and ", high);
        print_extent(out, " into ", whole);
        fputc('\n', out);
    }
}

static void print_splits_and_merges(const Steps *steps) {
    for (size_t index = 0; index < steps->after.count; index++) {
        print_halving(steps->out, steps->after.pieces[index].extent, &steps->before, false);
    }
    for (size_t index = 0; index < steps->before.count; index++) {
        print_halving(steps->out, steps->before.pieces[index].extent, &steps->after, true);
    }
}

/* ---- How things stand ----------------------------------------------------------------------- */

static void print_legend(Steps *steps, const void *state) {
    const Engine *const engine = steps->job->engine;
    const size_t taken = engine->arena_bytes != NULL ? engine->arena_bytes(state) : 0;
    steps->map_bytes = taken != 0 ? taken : steps->job->geometry.memory_size;
    steps->cell_bytes = steps->job->geometry.block_size;
    while (steps->cell_bytes * MAP_CELLS < steps->map_bytes) {
        steps->cell_bytes *= 2;
    }
    fprintf(steps->out, "A cell of the map is %s: # in use, + partly in use, . %s.\n\nstart\n",
            size_exact(steps->cell_bytes).text, shows_arena(engine) ? "free" : "no live byte");
}

static char live_symbol(const Picture *picture, size_t start, size_t end) {
    size_t live_bytes = 0;
    for (const Piece *piece = picture->pieces; piece != picture->pieces + picture->count; piece++) {
        const size_t low = piece->extent.offset > start ? piece->extent.offset : start;
        const size_t high = piece->extent.offset + piece->extent.size;
        live_bytes += low < high && low < end ? (high < end ? high : end) - low : 0;
    }
    return (char)(live_bytes == 0 ? '.' : live_bytes < end - start ? '+' : '#');
}

static char cell_symbol(const Picture *picture, size_t start, size_t end) {
    bool has_live = false;
    bool has[VACANT_UNTOUCHED + 1] = {false};
    for (const Piece *piece = picture_at(picture, start);
         piece != picture->pieces + picture->count && piece->extent.offset < end; piece++) {
        *(piece->live ? &has_live : &has[piece->vacancy]) = true;
    }
    if (has_live) {
        return has[VACANT_FREE] || has[VACANT_DEFERRED] || has[VACANT_UNTOUCHED] ? '+' : '#';
    }
    return (char)(has[VACANT_DEFERRED] ? '~' : has[VACANT_FREE] ? '.' : ' ');
}

static void print_map(const Steps *steps) {
    const size_t cell = steps->cell_bytes;
    fputs("  map   [", steps->out);
    for (size_t start = 0; start < steps->map_bytes; start += cell) {
        const char symbol = (shows_arena(steps->job->engine) ? cell_symbol : live_symbol)(
            &steps->after, start, start + cell);
        if (steps->colour && (symbol == '#' || symbol == '+')) {
            fprintf(steps->out, "\033[%sm%c\033[0m", symbol == '#' ? "1;34" : "33", symbol);
        } else {
            fputc(symbol, steps->out);
        }
    }
    fputs("]\n", steps->out);
}

/* Returns whether there were any. */
static bool print_counts(const Steps *steps, const char *title, Vacancy vacancy) {
    size_t counts[ORDERS] = {0};
    for (size_t index = 0; index < steps->after.count; index++) {
        const Piece piece = steps->after.pieces[index];
        counts[ORDERS - 1 - __builtin_clzll(piece.extent.size)] += is_vacant_as(&piece, vacancy);
    }
    const char *separator = title;
    for (unsigned order = 0; order < ORDERS; order++) {
        if (counts[order] != 0) {
            fprintf(steps->out, "%s%s%s: %zu", separator, size_exact((size_t)1 << order).text,
                    steps->job->engine->takes_chunks ? "+" : "", counts[order]);
            separator = ", ";
        }
    }
    fputs(separator != title ? "\n" : "", steps->out);
    return separator != title;
}

static void print_free_lists(Steps *steps) {
    if (!print_counts(steps, "  free  ", VACANT_FREE)) {
        fputs("  free  none\n", steps->out);
    }
    if (print_counts(steps, "  deferred  ", VACANT_DEFERRED) && !steps->explained_deferred) {
        steps->explained_deferred = true;
        fputs("  (~ is deferred: free, but kept unmerged for the next request of its size)\n",
              steps->out);
    }
}

static void print_description(const Steps *steps, const void *state) {
    char text[DESCRIPTION_BYTES];
    char *rest = NULL;
    steps->job->engine->describe(state, text);
    for (char *line = strtok_r(text, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        fprintf(steps->out, "  %s\n", line);
    }
}

static bool see(Watcher *watcher, void *state, const Event *event) {
    Steps *const steps = (Steps *)watcher;
    const Engine *const engine = steps->job->engine;
    const Event change = event != NULL ? *event : (Event){0};
    const Picture stale = steps->before;
    steps->before = steps->after;
    steps->after = stale;
    if (!picture_take(&steps->after, &steps->before, engine, state, change.before, change.after)) {
        message("out of memory");
        return false;
    }
    if (event == NULL) {
        print_legend(steps, state);
    } else {
        print_request(steps, event);
    }
    if (event != NULL && shows_arena(engine) && !engine->takes_chunks) {
        print_splits_and_merges(steps);
    }
    print_map(steps);
    if (shows_arena(engine)) {
        print_free_lists(steps);
    }
    if (engine->describe != NULL) {
        print_description(steps, state);
    }
    return !ferror(steps->out);
}

bool show_steps(const Job *job, Output *output) {
    const char *const no_colour = getenv("NO_COLOR");
    Steps steps = {.watcher = {see}, .job = job, .out = output->stream};
    steps.colour = isatty(fileno(steps.out)) && (no_colour == NULL || *no_colour == '\0');
    progress_clear();
    fprintf(steps.out, "%s%s on %s: block %s, memory %s\n", output_begin(output) ? "" : "\n",
            job->engine->name, job_label(job).text, size_exact(job->geometry.block_size).text,
            size_exact(job->geometry.memory_size).text);
    const bool finished = watch_pass(job, &steps.watcher);
    picture_free(&steps.before);
    picture_free(&steps.after);
    return output_flush(output) && finished;
}
