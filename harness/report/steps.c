/* We find the splits and merges by comparing pictures of the arena before and after an operation,
 * so an engine needs no code to report them. */
#include "harness/report/steps.h"

#include "harness/base/numbers.h"
#include "harness/base/progress.h"
#include "harness/measure/hooks.h"
#include "harness/report/map.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

/* Each picture lists the whole arena. Without a limit on its blocks, a run's time would grow with
 * the square of its length. */
enum { MOST_DRAWN_BLOCKS = 1000 };

typedef struct Steps {
    Watcher watcher;
    const Job *job;
    FILE *out;
    Map map;
    Pictures pictures;
} Steps;

/* ---- What happened -------------------------------------------------------------------------- */

static void print_extent(FILE *out, const char *before, Extent extent) {
    fprintf(out, "%s%s at %s", before, size_exact(extent.size).text,
            size_exact(extent.offset).text);
}

/* If the engine does not tell sizes, only the bytes that were asked for are known. */
static void print_block(const Steps *steps, const char *before, Extent extent) {
    if (!tells_sizes(steps->job->engine)) {
        fprintf(steps->out, "%s%zu bytes at %td", before, extent.size, (ptrdiff_t)extent.offset);
    } else {
        print_extent(steps->out, before, extent);
    }
}

static void print_request(const Steps *steps, const Event *event) {
    FILE *const out = steps->out;
    const RequestKind kind = event->request->kind;
    const Name name = job_block_name(steps->job, event->request->id);
    const char letter[] = {request_letter(kind), '\0'};
    const char *const word = kind == REQUEST_ALLOC  ? "request"
                             : kind == REQUEST_FREE ? "release"
                                                    : "realloc";
    const bool is_named = !isdigit((unsigned char)*name.text); /* as in an exercise */
    fprintf(out, "\nstep %" PRIu64 ": %s %s", event->step, is_named ? word : letter, name.text);
    if (kind != REQUEST_FREE && is_named) {
        fprintf(out, " %s", size_exact(event->size).text);
    } else if (kind != REQUEST_FREE) {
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

/* Prints the splits that turn `whole` into its pieces in `parts`, or else the merges that turn
 * those pieces into `whole`. */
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
    if (!splits && !piece_is_vacant_as(picture_at(parts, high.offset), VACANT_UNTOUCHED)) {
        print_extent(out, "  merge ", low);
        print_extent(out, " and ", high);
        print_extent(out, " into ", whole);
        fputc('\n', out);
    }
}

static void print_splits_and_merges(const Steps *steps) {
    for (size_t index = 0; index < steps->pictures.after.count; index++) {
        print_halving(steps->out, steps->pictures.after.pieces[index].extent,
                      &steps->pictures.before, false);
    }
    for (size_t index = 0; index < steps->pictures.before.count; index++) {
        print_halving(steps->out, steps->pictures.before.pieces[index].extent,
                      &steps->pictures.after, true);
    }
}

/* Why the merging of a freed block stopped where it did. */
static void print_why_not_merged(const Steps *steps, Extent freed) {
    const Piece *const piece = picture_at(&steps->pictures.after, freed.offset);
    const Extent whole = piece->extent;
    const Extent buddy = {whole.offset ^ whole.size, whole.size};
    const Piece *const other = picture_at(&steps->pictures.after, buddy.offset);
    if (whole.size == steps->map.bytes || piece->vacancy == VACANT_UNTOUCHED ||
        (other != NULL && piece_is_vacant_as(other, VACANT_UNTOUCHED))) {
        return;
    }
    FILE *const out = steps->out;
    fputs(whole.size == freed.size ? "  no merge: " : "  no further merge: ", out);
    if (piece->vacancy == VACANT_DEFERRED) {
        fputs("this engine defers it, in case the next request has this size\n", out);
    } else if (other == NULL || buddy.offset + buddy.size > steps->map.bytes) {
        print_extent(out, "its buddy, ", buddy);
        fputs(", would end outside the arena\n", out);
    } else {
        print_extent(out, "its buddy, ", buddy);
        const bool is_split = other->extent.size < buddy.size;
        fprintf(out, ", is %s%s\n",
                is_split      ? "split"
                : other->live ? "in use by "
                              : "deferred",
                !is_split && other->live ? map_block_name(steps->job, other->id).text : "");
    }
}

static void print_why_refused(const Steps *steps) {
    size_t total = 0;
    size_t largest = 0;
    for (size_t index = 0; index < steps->pictures.after.count; index++) {
        const Piece *const piece = &steps->pictures.after.pieces[index];
        total += piece->live ? 0 : piece->extent.size;
        largest = !piece->live && piece->extent.size > largest ? piece->extent.size : largest;
    }
    if (total == 0) {
        fputs("  no room: nothing is free\n", steps->out);
        return;
    }
    fprintf(steps->out, "  no room: %s is free, and the largest free block is %s",
            size_exact(total).text, size_exact(largest).text);
    const size_t header = steps->job->engine->header_bytes;
    fprintf(steps->out, header != 0 ? ", of which a header takes %zu\n" : "\n", header);
}

/* ---- How things stand ----------------------------------------------------------------------- */

static void print_loss(const Steps *steps, const Event *event) {
    size_t lost = 0;
    for (size_t index = 0; index < steps->pictures.after.count; index++) {
        const Piece *const piece = &steps->pictures.after.pieces[index];
        lost += piece->live ? piece->extent.size - piece->requested : 0;
    }
    const Engine *const engine = steps->job->engine;
    const bool has_headers = engine->header_bytes != 0 || unknown_header_bytes(engine) != 0;
    fprintf(steps->out, "  lost  %s to rounding%s", size_exact(lost).text,
            has_headers ? " and headers" : "");
    if (event->fate == FATE_SERVED && event->after.size != 0) {
        fprintf(steps->out, ", %s of it in %s", size_exact(event->after.size - event->size).text,
                map_block_name(steps->job, event->request->id).text);
    }
    fputc('\n', steps->out);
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

static void print_start(Steps *steps) {
    steps->map = map_open(steps->out, steps->job);
    fputs(tells_sizes(steps->job->engine)
              ? "In the map, a block without a name is free.\n"
              : "The map names the bytes that were handed out. The rest is free, "
                "headers or rounding.\n",
          steps->out);
    fputs("\nstart\n", steps->out);
}

static void print_event(const Steps *steps, const Event *event) {
    const Engine *const engine = steps->job->engine;
    print_request(steps, event);
    if (shows_arena(engine) && !engine->takes_chunks) {
        print_splits_and_merges(steps);
        if (event->fate == FATE_SERVED && event->request->kind == REQUEST_FREE) {
            print_why_not_merged(steps, event->before);
        }
    }
    if (shows_arena(engine) && event->fate == FATE_REFUSED) {
        print_why_refused(steps);
    }
}

/* Once it is false it stays so, since no more pictures are taken. */
static bool is_drawing(const Steps *steps) {
    return steps->pictures.after.count <= MOST_DRAWN_BLOCKS;
}

static bool see(Watcher *watcher, void *state, const Event *event) {
    Steps *const steps = (Steps *)watcher;
    const Engine *const engine = steps->job->engine;
    if (!is_drawing(steps)) {
        print_request(steps, event);
        return !ferror(steps->out);
    }
    if (!pictures_follow(&steps->pictures, engine, state, event)) {
        return false;
    }
    if (event == NULL) {
        print_start(steps);
    } else {
        print_event(steps, event);
    }
    map_print(&steps->map, &steps->pictures.after);
    if (shows_arena(engine)) {
        map_print_free_lists(&steps->map, &steps->pictures.after);
    }
    if (event != NULL && tells_sizes(engine)) {
        print_loss(steps, event);
    }
    if (engine->describe != NULL) {
        print_description(steps, state);
    }
    if (!is_drawing(steps)) {
        fprintf(steps->out,
                "  (more than %d blocks: from here on, each step shows only its request)\n",
                MOST_DRAWN_BLOCKS);
    }
    return !ferror(steps->out);
}

bool show_steps(const Job *job, Output *output) {
    Steps steps = {.watcher = {see}, .job = job, .out = output->stream};
    progress_clear();
    fprintf(steps.out, "%s%s on %s: block %s, memory %s\n", output_begin(output) ? "" : "\n",
            job->engine->name, job_label(job).text, size_exact(job->geometry.block_size).text,
            size_exact(job->geometry.memory_size).text);
    const bool finished = watch_pass(job, &steps.watcher);
    pictures_free(&steps.pictures);
    return output_flush(output) && finished;
}
