/* Usage: probe TRIAL LOG            runs the trial in that file for each byte on standard input
 *        probe TRIAL --stop STEP    runs it once, under a debugger
 * with the environment that guard.h reads. Each run has a fresh process. When it has ended, the
 * watch and the log say what happened, and a byte goes to standard output. */
#include "grader/native/host/capture.h"
#include "grader/native/host/checker.h"
#include "grader/native/probe/replay.h"
#include "grader/native/probe/tracer.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ARGUMENTS = 3, DEBUG_ARGUMENTS = 4 };

/* This uses no stream, so that the submission finds the same heap in every run. */
static Script read_script(const char *path) {
    const int file = open(path, O_RDONLY);
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0) {
        _exit(EXIT_FAILURE);
    }
    const size_t size = (size_t)status.st_size;
    const Trial *const trial = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    if (trial == MAP_FAILED) {
        _exit(EXIT_FAILURE);
    }
    return (Script){*trial, (const Move *)(trial + 1), (size - sizeof *trial) / sizeof(Move)};
}

/* Loading the C++ library takes longer than most trials, so that is done once for all of them. */
static int serve(const char *path) {
    const int orders = dup(STDIN_FILENO);
    const int replies = dup(STDOUT_FILENO);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    guard_start(guest_note_fault);
    capture_all();
    guest_load_once();
    survey_remember(true);
    for (char byte; read(orders, &byte, 1) == 1;) {
        const pid_t child = fork();
        if (child == 0) {
            close(orders);
            close(replies);
            replay(read_script(path), SIZE_MAX);
        }
        if (child < 0 || waitpid(child, NULL, 0) != child || write(replies, &byte, 1) != 1) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    if (argc == DEBUG_ARGUMENTS && guard_open()) {
        setvbuf(stdout, NULL, _IONBF, 0);
        replay(read_script(argv[1]), strtoul(argv[3], NULL, 10));
    }
    const bool is_ready = argc == ARGUMENTS && guard_open() && tracer_open(argv[2]);
    _exit(is_ready ? serve(argv[1]) : EXIT_FAILURE); /* skips static destructors */
}
