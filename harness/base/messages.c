#include "harness/base/messages.h"

#include "harness/base/clock.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum {
    MESSAGE_BYTES = 8192, /* room for a long path and its cause */
    FIRST_PROGRESS_NS = 500 * NS_PER_MS,
    PROGRESS_INTERVAL_NS = 200 * NS_PER_MS
};

static struct {
    char label[44];
    bool enabled;
    bool visible;
    uint64_t due_ns;
} progress;

void make_printable(char *text) {
    for (; *text != '\0'; text++) {
        if (iscntrl((unsigned char)*text)) {
            *text = '?';
        }
    }
}

void message(const char *format, ...) {
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    make_printable(text);
    progress_clear();
    fprintf(stderr, "memtest: %s\n", text);
}

void message_at(const char *file, uint64_t line, const char *kind, const char *text) {
    char whole[MESSAGE_BYTES];
    snprintf(whole, sizeof whole, "%s:%" PRIu64 ": %s%s", file, line, kind, text);
    make_printable(whole);
    fprintf(stderr, "%s\n", whole);
}

void progress_start(const char *engine, const char *workload) {
    snprintf(progress.label, sizeof progress.label, "%s %s", engine, workload);
    make_printable(progress.label);
    progress.enabled = isatty(STDERR_FILENO);
    progress.due_ns = clock_ns() + FIRST_PROGRESS_NS;
}

void progress_update(const char *phase, uint64_t requests) {
    if (progress.enabled && clock_ns() >= progress.due_ns) {
        fprintf(stderr, "\r%s: %s, %" PRIu64 " requests\033[K", progress.label, phase, requests);
        progress.visible = true;
        progress.due_ns = clock_ns() + PROGRESS_INTERVAL_NS;
    }
}

void progress_clear(void) {
    if (progress.visible) {
        fputs("\r\033[K", stderr);
        progress.visible = false;
    }
}
