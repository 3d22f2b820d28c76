#include "grader/native/host/capture.h"

#include "grader/native/host/guard.h"

#include <fcntl.h>
#include <unistd.h>

static Relay *relay_to;

static ssize_t take(void *cookie, const char *text, size_t size) {
    (void)cookie;
    if (relay_to != NULL && size != 0 && relay_to(text, size)) {
        watch->output_count = 0;
        return (ssize_t)size;
    }
    for (size_t index = size > TEXT_BYTES ? size - TEXT_BYTES : 0; index < size; index++) {
        watch->output[watch->output_count++ % TEXT_BYTES] = text[index];
    }
    return (ssize_t)size;
}

FILE *capture_open(Relay *relay) {
    FILE *const stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = take});
    relay_to = relay;
    return stream != NULL && setvbuf(stream, NULL, _IONBF, 0) == 0 ? stream : NULL;
}

void capture_all(void) {
    stdout = stderr = capture_open(NULL);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    dup2(STDOUT_FILENO, STDERR_FILENO);
}
