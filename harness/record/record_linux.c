#include "harness/record/record.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/process.h"
#include "harness/base/status.h"
#include "harness/record/relay.h"
#include "harness/record/transcript.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    STATUS_NOT_EXECUTABLE = 126,
    STATUS_NOT_FOUND = 127,
    STATUS_SIGNALLED = 128 /* as a shell */
};

typedef struct Recorder {
    char library[PATH_MAX];
    char ring_path[PATH_MAX];
    Ring *ring;
    Transcript transcript;
} Recorder;

/* ---- Setting up ----------------------------------------------------------------------------- */

static bool find_library(char library[PATH_MAX]) {
    if (find_own_library(library, "libbuddy-record.so")) {
        return true;
    }
    message("--record needs libbuddy-record.so, which 'make' builds and 'make install' installs");
    return false;
}

static bool set_up(Recorder *recorder) {
    const int shared = memfd_create("memtest-recording", MFD_CLOEXEC);
    if (shared < 0 || ftruncate(shared, sizeof(Ring)) != 0 ||
        !transcript_open(&recorder->transcript) ||
        (recorder->ring = mmap(NULL, sizeof(Ring), PROT_READ | PROT_WRITE, MAP_SHARED, shared,
                               0)) == MAP_FAILED) {
        message("cannot set the recording up: %s", strerror(errno));
        return false;
    }
    recorder->ring->reader = getpid();
    descriptor_path(recorder->ring_path, shared);
    return true;
}

/* ---- The command ---------------------------------------------------------------------------- */

_Noreturn static void become_command(const Recorder *recorder, char *const *command) {
    const char *const others = getenv("LD_PRELOAD");
    char *preload = NULL;
    recorder->ring->writer = getpid();
    if (asprintf(&preload, "%s %s", recorder->library, others == NULL ? "" : others) >= 0 &&
        setenv("LD_PRELOAD", preload, 1) == 0 &&
        setenv(RING_VARIABLE, recorder->ring_path, 1) == 0) {
        execvp(command[0], command);
    }
    const int error = errno;
    recorder->ring->writer = 0;
    message("cannot run %s: %s", command[0], strerror(error));
    _exit(error == ENOENT ? STATUS_NOT_FOUND : STATUS_NOT_EXECUTABLE);
}

/* Returns whether there was anything to take. */
static bool drain(Recorder *recorder) {
    Ring *const ring = recorder->ring;
    const uint64_t first = ring->read;
    const uint64_t waiting = ring->written - first;
    const uint64_t count = waiting < RING_CALLS / 8 ? waiting : RING_CALLS / 8;
    for (uint64_t index = first; index < first + count; index++) {
        transcript_add(&recorder->transcript, ring->calls[index % RING_CALLS]);
    }
    ring->read = first + count;
    return count > 0;
}

/* Returns the wait status, or -1. Signals are the command's to handle. */
static int run(Recorder *recorder, char *const *command) {
    Relay relay;
    const pid_t child = relay_open(&relay) ? fork() : -1;
    if (child == 0) {
        relay_restore(&relay);
        become_command(recorder, command);
    }
    int status = -1;
    while (child > 0 && waitpid(child, &status, WNOHANG) == 0) {
        relay_pass_on(&relay, child, drain(recorder) ? 0 : NS_PER_MS);
    }
    if (status == -1) {
        message("cannot run %s: %s", command[0], strerror(errno));
    }
    relay_close(&relay);
    while (drain(recorder)) {
    }
    return status;
}

/* ---- The end -------------------------------------------------------------------------------- */

static bool save(Recorder *recorder, Output *output, const char *command) {
    Transcript *const transcript = &recorder->transcript;
    const Ring *const ring = recorder->ring;
    if (transcript->operations == 0 && transcript->error == 0) {
        if (ring->writer != 0) {
            message("nothing was recorded: %s %s", command,
                    transcript->started
                        ? "made no requests of malloc"
                        : "did not load the recorder, as a static or setuid program does not");
        }
        return true;
    }
    if (!transcript_write(transcript, output)) {
        return false;
    }
    message("recorded %" PRIu64 " operations of %.*s (process %d, without its children) in %s%s",
            transcript->operations, PROGRAM_NAME_BYTES, ring->program, (int)ring->writer,
            output->name, transcript->cut ? "; that is the limit, and the rest is left out" : "");
    return true;
}

static int end_like(int status) {
    if (!WIFSIGNALED(status)) {
        return WEXITSTATUS(status);
    }
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* the command's core is the one to keep */
    take_default_action(WTERMSIG(status));
    return STATUS_SIGNALLED + WTERMSIG(status);
}

int record_command(const char *path, char *const *command) {
    Recorder recorder = {0};
    Output output = {0};
    const bool ready =
        find_library(recorder.library) && set_up(&recorder) && output_open(&output, path);
    const int status = ready ? run(&recorder, command) : -1;
    const bool saved = status != -1 && save(&recorder, &output, command[0]);
    transcript_close(&recorder.transcript);
    return output_close(&output) && saved ? end_like(status) : STATUS_FAILED;
}
