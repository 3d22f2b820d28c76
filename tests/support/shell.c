#include "tests/support/shell.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COMMAND_BYTES = 4096, POLL_MICROSECONDS = 10000 };

static char scratch[] = "/tmp/memtest-test-XXXXXX";

/* Every text that was handed out, so that a leak checker sees them as reachable. */
typedef struct Text {
    struct Text *next;
    char bytes[];
} Text;
static Text *texts;

static char *new_text(size_t length) {
    Text *const text = calloc(1, sizeof *text + length + 1);
    REQUIRE(text != NULL);
    text->next = texts;
    texts = text;
    return text->bytes;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static void enter_scratch(void) {
    static bool entered;
    char root[PATH_MAX];
    if (!entered) {
        entered = true;
        REQUIRE(getcwd(root, sizeof root) != NULL && setenv("ROOT", root, 1) == 0);
        REQUIRE(mkdtemp(scratch) != NULL && chdir(scratch) == 0);
        REQUIRE(atexit(remove_scratch) == 0);
        setenv("XDG_CACHE_HOME", strncat(root, "/build/cache", sizeof root - strlen(root) - 1), 1);
        unsetenv("MAKEFLAGS");
        unsetenv("MAKELEVEL");
    }
}

void write_file(const char *name, const void *bytes, size_t size) {
    enter_scratch();
    FILE *const file = fopen(name, "wb");
    REQUIRE(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void write_text(const char *name, const char *text) {
    write_file(name, text, strlen(text));
}

const char *read_file(const char *name) {
    enter_scratch();
    FILE *const file = fopen(name, "rb");
    struct stat status;
    if (file == NULL) {
        return "";
    }
    REQUIRE(fstat(fileno(file), &status) == 0);
    char *const text = new_text((size_t)status.st_size);
    REQUIRE(fread(text, 1, (size_t)status.st_size, file) <= (size_t)status.st_size);
    fclose(file);
    return text;
}

/* Leaves the child's status for sh_finish. */
static bool has_ended(pid_t child) {
    siginfo_t ending = {0};
    REQUIRE(waitid(P_PID, (id_t)child, &ending, WEXITED | WNOHANG | WNOWAIT) == 0);
    return ending.si_pid != 0;
}

void wait_for_text(pid_t child, const char *file, const char *text) {
    for (bool ended = false; strstr(read_file(file), text) == NULL; ended = has_ended(child)) {
        ck_assert_msg(!ended, "it ended before \"%s\": %.1000s", text, read_file(".err"));
        usleep(POLL_MICROSECONDS);
    }
}

pid_t sh_start(const char *command) {
    write_text(".out", "");
    write_text(".err", "");
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
        int silent[2];
        if (pipe(silent) == 0 && dup2(silent[0], STDIN_FILENO) >= 0 &&
            dup2(open(".out", O_WRONLY), STDOUT_FILENO) >= 0 &&
            dup2(open(".err", O_WRONLY), STDERR_FILENO) >= 0) {
            signal(SIGPIPE, SIG_DFL);
            execl("/bin/sh", "sh", "-c", command, (char *)NULL);
        }
        _exit(127);
    }
    return child;
}

/* Whether memtest gives this warning depends on what else the machine is doing. */
static const char *without_noise_warning(const char *text) {
    char *const line = strstr(text, "memtest: warning: the machine was busy");
    const char *const end = line == NULL ? NULL : strchr(line, '\n');
    if (end != NULL) {
        memmove(line, end + 1, strlen(end + 1) + 1);
    }
    return text;
}

Run sh_finish(pid_t child) {
    int status;
    REQUIRE(waitpid(child, &status, 0) == child);
    return (Run){WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                 WIFSIGNALED(status) ? WTERMSIG(status) : 0, read_file(".out"),
                 without_noise_warning(read_file(".err"))};
}

static Run run_formatted(const char *format, va_list arguments, bool must_succeed) {
    char command[COMMAND_BYTES];
    REQUIRE(vsnprintf(command, sizeof command, format, arguments) < COMMAND_BYTES);
    const Run run = sh_finish(sh_start(command));
    ck_assert_msg(!must_succeed || run.status == 0, "%.500s\ngave status %d: %.1000s%.500s",
                  command, run.status, run.err, run.out);
    return run;
}

Run sh(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const Run run = run_formatted(format, arguments, false);
    va_end(arguments);
    return run;
}

Run sh_ok(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const Run run = run_formatted(format, arguments, true);
    va_end(arguments);
    return run;
}

int line_count(const char *text) {
    int count = 0;
    for (; *text != '\0'; text++) {
        count += *text == '\n';
    }
    return count;
}

/* Unquotes the cell at *at into `out`, and moves past it. Returns the comma or line end after it.
 */
static char next_cell(const char **at, char *out) {
    const char *in = *at;
    if (*in == '\0') {
        ck_abort_msg("the CSV ends early"); /* a ck_assert for each cell would be slow */
    }
    for (bool quoted = false; *in != '\0' && (quoted || (*in != ',' && *in != '\n')); in++) {
        if (*in != '"' || (quoted && in[1] == '"' && in++)) {
            *out++ = *in;
        } else {
            quoted = !quoted;
        }
    }
    *out = '\0';
    *at = in + (*in != '\0');
    return *in;
}

const char *cell(const char *csv, int row, const char *column) {
    char *const value = new_text(strlen(csv));
    int wanted = -1;
    for (int index = 0, end = ','; end == ','; index++) {
        end = (unsigned char)next_cell(&csv, value);
        wanted = strcmp(value, column) == 0 ? index : wanted;
    }
    ck_assert_msg(wanted >= 0, "no column %s", column);
    while (row > 0) {
        row -= next_cell(&csv, value) == '\n';
    }
    for (int index = 0; index <= wanted; index++) {
        REQUIRE(next_cell(&csv, value) == ',' || index == wanted);
    }
    return value;
}

double number(const char *csv, int row, const char *column) {
    const char *const text = cell(csv, row, column);
    char *end;
    const double value = strtod(text, &end);
    ck_assert_msg(end != text && *end == '\0', "%s is \"%s\", not a number", column, text);
    return value;
}

void assert_has(const char *text, const char *part) {
    ck_assert_msg(strstr(text, part) != NULL, "no \"%.500s\" in: %.1500s", part, text);
}

void assert_lacks(const char *text, const char *part) {
    ck_assert_msg(strstr(text, part) == NULL, "\"%.500s\" in: %.1500s", part, text);
}

void assert_error(Run run, int status, const char *cause) {
    assert_has(run.err, cause);
    ck_assert_msg(line_count(run.err) == 1, "more than one line: %.1000s", run.err);
    ck_assert_int_eq(run.status, status);
    ck_assert_str_eq(run.out, "");
}
