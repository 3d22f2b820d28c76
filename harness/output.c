#include "harness/output.h"

#include "harness/messages.h"
#include "harness/signals.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail(Output *output) {
    if (!output->failed && !interrupted()) {
        message("cannot write %s: %s", output->name, strerror(errno));
    }
    output->failed = true;
    return false;
}

bool output_open(Output *output, const char *path) {
    *output = (Output){.name = path};
    if (path == NULL) {
        return true;
    }
    if (strcmp(path, "-") == 0) {
        *output = (Output){.stream = stdout, .name = "standard output"};
        return true;
    }
    output->stream = fopen(path, "ae");
    return output->stream != NULL || fail(output);
}

bool output_begin(Output *output) {
    if (output->begun) {
        return false;
    }
    output->begun = true;
    const int descriptor = fileno(output->stream);
    struct stat status;
    if (output->stream != stdout && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
        ftruncate(descriptor, 0) != 0) {
        fail(output);
    }
    return true;
}

bool output_flush(Output *output) {
    if (output->stream != NULL && (fflush(output->stream) != 0 || ferror(output->stream))) {
        fail(output);
    }
    return !output->failed;
}

bool output_close(Output *output) {
    output_flush(output);
    if (output->stream != NULL && output->stream != stdout && fclose(output->stream) != 0) {
        fail(output);
    }
    output->stream = NULL;
    return !output->failed;
}
