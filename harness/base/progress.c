#include "harness/base/progress.h"

#include "harness/base/clock.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { FIRST_PROGRESS_NS = 500 * NS_PER_MS, PROGRESS_INTERVAL_NS = 200 * NS_PER_MS };

static struct {
    char label[44];
    bool enabled;
    bool visible;
    uint64_t due_ns;
} progress;

void progress_start(const char *engine, const char *workload) {
    snprintf(progress.label, sizeof progress.label, "%s %s", engine, workload);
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
