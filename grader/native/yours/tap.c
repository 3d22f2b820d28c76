#include "grader/native/yours/tap.h"

#include "grader/native/host/guard.h"
#include "grader/native/yours/position.h"
#include "harness/base/progress.h"

#include <string.h>
#include <unistd.h>

/* An allocator that prints on every call prints tens of millions of lines in the default run. */
enum { MAX_LINES = 12, MAX_BYTES = 1 << 16, KEPT_BYTES = 512 };

Tap tap;

static size_t lines, bytes_passed;
static bool is_cut, is_mid_line;
static char kept[KEPT_BYTES];
static size_t kept_count;

/* Before anything holds on to stdout, it moves to a descriptor of its own. */
__attribute__((constructor)) static void move_standard_output(void) {
    FILE *const moved = fdopen(dup(STDOUT_FILENO), "w");
    stdout = moved != NULL ? moved : stdout;
}

static void pass_on(const char *text, size_t size) {
    watch->is_waiting = true;
    fflush(tap.out); /* so that it stands between the steps where it belongs */
    tap_leave();
    progress_clear();
    fwrite(text, 1, size, stderr);
    tap_enter();
    watch->is_waiting = false;
    is_mid_line = text[size - 1] != '\n';
}

static ssize_t take(void *cookie, const char *text, size_t size) {
    static const char notice[] = "\nmemtest: yours prints more, which is left out here; its times "
                                 "include the printing. --steps shows all of it\n";
    (void)cookie;
    if (size != 0 &&
        (position.kind == PASS_WATCH || (lines < MAX_LINES && bytes_passed < MAX_BYTES))) {
        pass_on(text, size);
        for (size_t index = 0; index < size && position.kind != PASS_WATCH;
             index++, bytes_passed++) {
            lines += text[index] == '\n';
        }
        kept_count = 0;
        return (ssize_t)size;
    }
    if (size != 0 && !is_cut) {
        is_cut = true;
        pass_on(notice + !is_mid_line, strlen(notice + !is_mid_line));
    }
    for (size_t index = size > KEPT_BYTES ? size - KEPT_BYTES : 0; index < size; index++) {
        kept[kept_count++ % KEPT_BYTES] = text[index];
    }
    return (ssize_t)size;
}

/* What is written straight to descriptor 1 goes to standard error too. */
bool tap_open(void) {
    tap = (Tap){fopencookie(NULL, "w", (cookie_io_functions_t){.write = take}), stdout, stderr};
    return tap.stream != NULL && setvbuf(tap.stream, NULL, _IONBF, 0) == 0 &&
           dup2(STDERR_FILENO, STDOUT_FILENO) >= 0;
}

void tap_show_last(void) {
    enum { LAST_LINES = 4 };
    const size_t first = kept_count > KEPT_BYTES ? kept_count - KEPT_BYTES : 0;
    size_t start = kept_count;
    for (int seen = 0; start > first; start--) {
        if (kept[(start - 1) % KEPT_BYTES] == '\n' && start != kept_count && ++seen == LAST_LINES) {
            break;
        }
    }
    if (start < kept_count) {
        fputs("memtest: yours last printed:\n", stderr);
    }
    for (; start < kept_count; start++) {
        is_mid_line = fputc(kept[start % KEPT_BYTES], stderr) != '\n';
    }
    fputs(is_mid_line ? "\n" : "", stderr);
    is_mid_line = false;
    kept_count = 0;
}
