#include "harness/record/transcript.h"

#include "harness/base/messages.h"
#include "workloads/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

bool transcript_open(Transcript *transcript) {
    *transcript = (Transcript){.body = tmpfile()};
    return transcript->body != NULL && fcntl(fileno(transcript->body), F_SETFD, FD_CLOEXEC) == 0;
}

/* An exec replaces the program, and the trace is of the last one. */
static void restart(Transcript *transcript) {
    rewind(transcript->body);
    ids_clear(&transcript->addresses);
    *transcript = (Transcript){.body = transcript->body, .started = true};
    transcript->error = ftruncate(fileno(transcript->body), 0) == 0 ? 0 : errno;
}

static void put(Transcript *transcript, RequestKind kind, uint32_t id, uint64_t size) {
    if (transcript->operations == MAX_TRACE_OPERATIONS) {
        transcript->cut = true;
        return;
    }
    transcript->operations++;
    const int printed = kind == REQUEST_FREE
                            ? fprintf(transcript->body, "f %" PRIu32 "\n", id)
                            : fprintf(transcript->body, "%c %" PRIu32 " %" PRIu64 "\n",
                                      request_letter(kind), id, size);
    transcript->error = printed < 0 ? errno : transcript->error;
}

/* Forgets the block at `address`, and returns whether there was one. The next new block gets its
 * id. */
static bool end_block(Transcript *transcript, uint64_t address, uint32_t *id) {
    const bool live = address != 0 && ids_find(&transcript->addresses, address, id);
    if (live) {
        ids_remove(&transcript->addresses, address);
    }
    return live;
}

/* A program can get or free a block by a way that the recorder does not see. The trace must be
 * valid all the same. */
void transcript_add(Transcript *transcript, Call call) {
    uint32_t id;
    if (call.old_block == 0 && call.new_block == 0) {
        restart(transcript);
        return;
    }
    if (transcript->cut || transcript->error != 0) {
        return;
    }
    if (call.new_block != call.old_block && end_block(transcript, call.new_block, &id)) {
        put(transcript, REQUEST_FREE, id, 0);
    }
    const bool known = end_block(transcript, call.old_block, &id);
    if (call.new_block == 0) {
        if (known) {
            put(transcript, REQUEST_FREE, id, 0);
        }
    } else if (ids_add(&transcript->addresses, call.new_block, &id)) {
        put(transcript, known ? REQUEST_REALLOC : REQUEST_ALLOC, id, call.size);
    } else {
        transcript->error = ENOMEM;
    }
}

bool transcript_write(Transcript *transcript, Output *output) {
    if (transcript->error != 0 || fflush(transcript->body) != 0) {
        message("cannot keep the recording in a temporary file: %s",
                strerror(transcript->error != 0 ? transcript->error : errno));
        return false;
    }
    rewind(transcript->body);
    output_begin(output);
    /* The malloc lab's header: an unused heap size, the counts of ids and operations, and a
     * weight. */
    fprintf(output->stream, "0\n%" PRIu32 "\n%" PRIu64 "\n1\n", transcript->addresses.slot_count,
            transcript->operations);
    char buffer[BUFSIZ];
    for (size_t size; (size = fread(buffer, 1, sizeof buffer, transcript->body)) > 0;) {
        fwrite(buffer, 1, size, output->stream);
    }
    if (ferror(transcript->body)) {
        message("cannot read the recording back from its temporary file");
        return false;
    }
    return output_flush(output);
}

void transcript_close(Transcript *transcript) {
    if (transcript->body != NULL) {
        fclose(transcript->body);
    }
    ids_clear(&transcript->addresses);
}
