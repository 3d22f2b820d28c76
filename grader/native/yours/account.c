#include "grader/native/yours/account.h"

#include "grader/native/host/checker.h"
#include "grader/native/yours/position.h"
#include "grader/native/yours/tap.h"
#include "harness/base/progress.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFERED_MOVES = 4096 };

/* Writes the script by running the workload again. This may happen in a signal handler while the
 * heap is corrupt, so it uses write and not stdio. */
typedef struct Scribe {
    Sink sink;
    int file;
    uint64_t allocs_left;
    size_t count;
    Move buffer[BUFFERED_MOVES];
} Scribe;

static void write_moves(Scribe *scribe, size_t count) {
    scribe->sink.stopped |= write(scribe->file, scribe->buffer, count * sizeof(Move)) < 0;
}

/* Stops just before the first alloc that the run did not reach, so the frees after its last alloc
 * are kept. */
static void keep(Sink *sink, const Request *request) {
    Scribe *const scribe = (Scribe *)sink;
    const bool frees = request_letter(request->kind) == 'f';
    sink->stopped |= scribe->count == MAX_BLOCKS || (!frees && scribe->allocs_left-- == 0);
    if (sink->stopped) {
        return;
    }
    const size_t size = request->size < UINT32_MAX ? request->size : UINT32_MAX;
    scribe->buffer[scribe->count++ % BUFFERED_MOVES] =
        (Move){frees                            ? OPERATION_FREE
               : request->kind == REQUEST_ALLOC ? OPERATION_ALLOC
                                                : OPERATION_REALLOC,
               request->slot, (uint32_t)(size + (size == 0))};
    if (scribe->count % BUFFERED_MOVES == 0) {
        write_moves(scribe, BUFFERED_MOVES);
    }
}

void account_for_requests(void) {
    static Scribe scribe;
    const Job *const job = position.job;
    const char *const path = getenv("MEMTEST_SCRIPT");
    const Sizes header = {(uint32_t)job->geometry.block_size, (uint32_t)job->geometry.memory_size};
    scribe.file = path == NULL ? -1 : open(path, O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
    scribe.sink = (Sink){keep, write(scribe.file, &header, sizeof header) < 0};
    scribe.allocs_left = position.allocs;
    scribe.count = 0;
    while (!scribe.sink.stopped) {
        job->workload->run(&job->params, &scribe.sink);
    }
    write_moves(&scribe, scribe.count % BUFFERED_MOVES);
    close(scribe.file);
}

static void write_note(const char *remark) {
    watch->signs |= SIGN_FAILED;
    snprintf(watch->plan, TEXT_BYTES, "in %.400s, %.400s", job_label(position.job).text,
             position_label().text);
    snprintf(watch->got, TEXT_BYTES, "%s%s", remark,
             position.kind == PASS_PROBE ? " memtest was trying other arena sizes, to find one "
                                           "that serves every request."
                                         : "");
    account_for_requests();
}

void account_for_failure(void) {
    write_note("");
    tap_end_line();
}

void account_for_fault(const void *address) {
    (void)address;
    tap_leave();
    if (guard_in_call() || guest.library != NULL) {
        write_note(guard_in_call() ? "" : " It happened when the block that it returned was used.");
    }
    fflush(NULL);
    progress_clear();
    tap_end_line();
}
