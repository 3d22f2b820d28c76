#include "harness/base/output.h"

#include "harness/base/messages.h"
#include "harness/base/signals.h"

#include <errno.h>
#include <fcntl.h>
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

/* The placeholder is write-only for input and read-only for output, so that using the stream still
 * fails. A recorded command does not inherit it. */
void hold_closed_streams(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            open("/dev/null", (descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
        }
    }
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

bool is_file_at(FILE *stream, const char *path) {
    struct stat open;
    struct stat named;
    return stream != NULL && path != NULL && strcmp(path, "-") != 0 &&
           fstat(fileno(stream), &open) == 0 && stat(path, &named) == 0 && S_ISREG(open.st_mode) &&
           open.st_dev == named.st_dev && open.st_ino == named.st_ino;
}

static bool is_standard(const FILE *stream) {
    return stream == stdout || stream == stderr;
}

bool output_begin(Output *output) {
    if (output->begun) {
        return false;
    }
    output->begun = true;
    const int descriptor = fileno(output->stream);
    struct stat status;
    if (!is_standard(output->stream) && fstat(descriptor, &status) == 0 &&
        S_ISREG(status.st_mode) && ftruncate(descriptor, 0) != 0) {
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
    if (output->stream != NULL && !is_standard(output->stream) && fclose(output->stream) != 0) {
        fail(output);
    }
    output->stream = NULL;
    return !output->failed;
}

void csv_text(FILE *out, const char *text) {
    const char *const quote = strpbrk(text, ",;\"\r\n\t") != NULL ? "\"" : "";
    const char first = text[strspn(text, " ")];
    fputs(quote, out);
    if (first != '\0' && strchr("=+-@\t\r\n", first) != NULL) {
        fputc('\'', out);
    }
    for (; *text != '\0'; text++) {
        if (*text == '"') {
            fputc('"', out);
        }
        fputc(*text, out);
    }
    fputs(quote, out);
}
