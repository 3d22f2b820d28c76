#include "harness/report/html.h"

#include "harness/base/messages.h"
#include "harness/base/page.h"
#include "harness/measure/hooks.h"
#include "harness/report/map.h"

#include <inttypes.h>

/* Each step takes a picture of the whole arena, and may add a few hundred bytes to the page. */
enum { MOST_STEPS = 5000 };

typedef struct Film {
    Watcher watcher;
    const Job *job;
    Output *output;
    Pictures pictures;
    uint64_t steps;
} Film;

static bool is_same(const Piece *one, const Piece *other) {
    return one->extent.offset == other->extent.offset && one->extent.size == other->extent.size &&
           one->live == other->live && one->vacancy == other->vacancy && one->id == other->id &&
           one->requested == other->requested;
}

/* An allocator with a fault may have several pieces at one offset. */
static bool has_from(const Picture *picture, size_t index, const Piece *piece) {
    for (; index < picture->count && picture->pieces[index].extent.offset == piece->extent.offset;
         index++) {
        if (is_same(&picture->pieces[index], piece)) {
            return true;
        }
    }
    return false;
}

static void write_extent(FILE *out, Extent extent) {
    fprintf(out, "{\"offset\":%td,\"size\":%zu", (ptrdiff_t)extent.offset, extent.size);
}

static void write_piece(const Film *film, const Piece *piece) {
    static const char *const states[] = {
        [VACANT_FREE] = "free", [VACANT_DEFERRED] = "deferred", [VACANT_UNTOUCHED] = "untouched"};
    FILE *const out = film->output->stream;
    write_extent(out, piece->extent);
    fprintf(out, ",\"state\":\"%s\"", piece->live ? "live" : states[piece->vacancy]);
    if (piece->live) {
        fprintf(out, ",\"asked\":%zu,\"name\":", piece->requested);
        page_text(out, map_block_name(film->job, piece->id).text);
    }
    fputc('}', out);
}

/* The pieces of `own` that `other` lacks. */
static void write_difference(const Film *film, const char *key, const Picture *own,
                             const Picture *other) {
    FILE *const out = film->output->stream;
    const char *separator = "";
    size_t at = 0;
    fprintf(out, ",\"%s\":[", key);
    for (size_t index = 0; index < own->count; index++) {
        const Piece *const piece = &own->pieces[index];
        while (at < other->count && other->pieces[at].extent.offset < piece->extent.offset) {
            at++;
        }
        if (!has_from(other, at, piece)) {
            fputs(separator, out);
            write_piece(film, piece);
            separator = ",";
        }
    }
    fputc(']', out);
}

static void write_start(const Film *film) {
    const Job *const job = film->job;
    const Engine *const engine = job->engine;
    FILE *const out = film->output->stream;
    char title[2 * sizeof(JobLabel)];
    snprintf(title, sizeof title, "%s on %s", engine->name, job_label(job).text);
    page_begin(film->output, title);
    fprintf(out,
            ",\"memory\":%zu,\"smallest\":%zu,\"header\":%zu,\"unit\":\"bytes\",\"factor\":1024",
            job_arena_bytes(job), job->geometry.block_size, engine->header_bytes);
    fprintf(out, ",\"hasNoBuddies\":%d,\"hidesFree\":%d,\"hidesSizes\":%d}\n", engine->takes_chunks,
            !shows_arena(engine) && film->pictures.after.count == 0, !tells_sizes(engine));
    fputs("{\"op\":\"start\",\"name\":\"\",\"size\":0", out);
}

static void write_event(const Film *film, const Event *event) {
    FILE *const out = film->output->stream;
    const bool frees = event->request->kind == REQUEST_FREE;
    fprintf(out, "{\"op\":\"%s\",\"size\":%zu,\"name\":",
            frees                     ? "release"
            : event->before.size != 0 ? "realloc"
                                      : "request",
            event->size);
    page_text(out, map_block_name(film->job, event->request->id).text);
    if (event->fate == FATE_SERVED) {
        fputs(",\"block\":", out);
        write_extent(out, frees ? event->before : event->after);
        fputc('}', out);
    }
}

static bool see(Watcher *watcher, void *state, const Event *event) {
    Film *const film = (Film *)watcher;
    film->steps = event != NULL ? event->step : 0;
    if (film->steps > MOST_STEPS) {
        return true;
    }
    if (!pictures_follow(&film->pictures, film->job->engine, state, event)) {
        return false;
    }
    if (event == NULL) {
        write_start(film);
    } else {
        write_event(film, event);
    }
    write_difference(film, "gone", &film->pictures.before, &film->pictures.after);
    write_difference(film, "come", &film->pictures.after, &film->pictures.before);
    fputs("}\n", film->output->stream);
    return output_flush(film->output); /* the next call may crash */
}

bool write_run_page(const Job *job, Output *output) {
    Film film = {.watcher = {see}, .job = job, .output = output};
    const bool finished = watch_pass(job, &film.watcher);
    pictures_free(&film.pictures);
    if (film.steps > MOST_STEPS) {
        message("--html shows the first %d of %" PRIu64 " steps", MOST_STEPS, film.steps);
        fprintf(output->stream, "{\"end\":\"These are the first %d of %" PRIu64 " steps.\"}\n",
                MOST_STEPS, film.steps);
    } else if (finished) {
        fputs("{\"end\":\"\"}\n", output->stream);
    }
    return output_flush(output) && finished;
}
