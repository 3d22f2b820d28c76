#include "grader/native/yours/tap.h"

#include "grader/native/host/capture.h"
#include "grader/native/host/guard.h"
#include "grader/native/yours/position.h"
#include "harness/base/progress.h"

#include <string.h>
#include <unistd.h>

/* An allocator that prints on every call prints tens of millions of lines in the default run. */
enum { MAX_LINES = 12, MAX_BYTES = 1 << 16 };

Tap tap;

static size_t lines, bytes_passed;
static bool is_cut, is_mid_line;

/* Runs before main, and gives stdout a descriptor of its own, so that tap_open can redirect
 * descriptor 1. */
__attribute__((constructor)) static void move_standard_output(void) {
    FILE *const moved = fdopen(dup(STDOUT_FILENO), "w");
    stdout = moved != NULL ? moved : stdout;
}

static void pass_on(const char *text, size_t size) {
    watch->pulse.is_waiting = true;
    fflush(tap.out); /* so that the text appears at the right step */
    tap_leave();
    progress_clear();
    fwrite(text, 1, size, stderr);
    tap_enter();
    watch->pulse.is_waiting = false;
    is_mid_line = text[size - 1] != '\n';
}

static bool relay(const char *text, size_t size) {
    static const char notice[] = "memtest: yours prints more, which is left out here; its times "
                                 "include the printing. --steps shows all of it\n";
    if (position.kind == PASS_WATCH) {
        pass_on(text, size);
        return true;
    }
    if (lines < MAX_LINES && bytes_passed < MAX_BYTES) {
        pass_on(text, size);
        bytes_passed += size;
        for (size_t index = 0; index < size; index++) {
            lines += text[index] == '\n';
        }
        return true;
    }
    if (!is_cut) {
        is_cut = true;
        tap_end_line();
        pass_on(notice, strlen(notice));
    }
    return false;
}

/* What is written straight to descriptor 1 goes to standard error too. */
bool tap_open(void) {
    tap = (Tap){capture_open(relay), stdout, stderr};
    return tap.stream != NULL && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0;
}

void tap_end_line(void) {
    if (is_mid_line) {
        fputc('\n', tap.err);
    }
    is_mid_line = false;
}
