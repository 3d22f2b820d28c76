#include "grader/native/host/inspection.h"

#include "grader/native/host/guest.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static int questions = -1, answers = -1;

bool inspection_open(void) {
    const char *const from = getenv("MEMTEST_QUESTIONS");
    const char *const to = getenv("MEMTEST_ANSWERS");
    if (answers < 0 && from != NULL && to != NULL) {
        questions = open(from, O_RDONLY);
        answers = open(to, O_WRONLY);
    }
    return questions >= 0 && answers >= 0;
}

/* Sends or receives exactly `size` bytes. A failure means that the Python side has gone, so the
 * process exits. */
static void transfer(int file, void *start, size_t size) {
    for (char *at = start, *const end = at + size; at != end;) {
        const size_t left = (size_t)(end - at);
        const ssize_t done = file == answers ? write(file, at, left) : read(file, at, left);
        if (done == 0 || (done < 0 && errno != EINTR)) {
            _exit(EXIT_FAILURE);
        }
        at += done > 0 ? done : 0;
    }
}

const Listing *inspect(Pause pause) {
    static Listing listing;
    Dl_info library = {0};
    dladdr(guest.system, &library);
    pause.library = (uintptr_t)library.dli_fbase;
    pause.allocator = (uintptr_t)guest.allocator;
    pause.arena = (Span){(uintptr_t)guest.arena.start, guest.arena.size};
    for (size_t index = 0; index < guest.system->region_count && index < MAX_SPANS; index++) {
        const Region region = guest.system->regions[index];
        pause.regions[index] = (Span){(uintptr_t)region.start, region.size};
    }
    transfer(answers, &pause, sizeof pause);
    for (Span wanted = {0}; transfer(questions, &wanted, sizeof wanted), wanted.size != 0;) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        transfer(answers, (void *)(uintptr_t)wanted.start, wanted.size);
    }
    transfer(questions, &listing, sizeof listing);
    return &listing;
}
