#include "grader/native/rubric/journal.h"

#include <check.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define FORMAT_INTO(buffer, size, format)                                                          \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(buffer, size, format, arguments);                                                \
        va_end(arguments);                                                                         \
    } while (0)

Journal *journal;

bool journal_open(void) {
    journal =
        mmap(NULL, sizeof *journal, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return journal != MAP_FAILED;
}

void journal_clear(void) {
    memset(journal, 0, offsetof(Journal, moves));
}

void plan(const char *format, ...) {
    FORMAT_INTO(journal->plan, TEXT_BYTES, format);
}

void note_call(const char *format, ...) {
    FORMAT_INTO(journal->calls[journal->call_count++ % RECENT_CALLS], CALL_BYTES, format);
}

void note_result(const char *format, ...) {
    char *const call = journal->calls[(journal->call_count - 1) % RECENT_CALLS];
    const size_t length = strlen(call);
    FORMAT_INTO(call + length, CALL_BYTES - length, format);
}

void note_move(MoveKind kind, int slot, size_t size) {
    if (journal->move_count < KEPT_MOVES) {
        journal->moves[journal->move_count++] = (Move){kind, (uint32_t)slot, (uint32_t)size};
    }
}

void journal_save_script(const char *path) {
    FILE *const file = journal->sizes.memory_size != 0 && journal->move_count < KEPT_MOVES
                           ? fopen(path, "wb")
                           : NULL;
    if (file != NULL) {
        fwrite(&journal->sizes, sizeof journal->sizes, 1, file);
        fwrite(journal->moves, sizeof(Move), journal->move_count, file);
        fclose(file);
    }
}

void skip(const char *reason) {
    plan("%s", reason);
    journal->skipped = true;
    _Exit(EXIT_SUCCESS);
}

void disappoint(const char *expected, const char *got_format, ...) {
    snprintf(journal->expected, TEXT_BYTES, "%s", expected);
    FORMAT_INTO(journal->got, TEXT_BYTES, got_format);
    ck_abort_msg("%s", journal->got);
    abort();
}

void journal_print(FILE *out) {
    const unsigned count = journal->call_count;
    fprintf(out, "Did: %.*s %.*s\n", CALL_BYTES, journal->creation, TEXT_BYTES, journal->plan);
    fprintf(out, count > RECENT_CALLS ? "Last calls of %u:" : "Calls:", count);
    for (unsigned call = count > RECENT_CALLS ? count - RECENT_CALLS : 0; call < count; call++) {
        fprintf(out, " %.*s%s", CALL_BYTES, journal->calls[call % RECENT_CALLS],
                call + 1 < count ? "," : "");
    }
    fputc('\n', out);
    if (journal->expected[0] == '\0' && journal->got[0] != '\0') { /* a teacher's ck_assert */
        fprintf(out, "Got: %.*s\n", TEXT_BYTES, journal->got);
    } else if (journal->got[0] != '\0') {
        fprintf(out, "Expected: %.*s.\nGot: %.*s.\n", TEXT_BYTES, journal->expected, TEXT_BYTES,
                journal->got);
    }
}

static ssize_t keep_output(void *cookie, const char *bytes, size_t size) {
    (void)cookie;
    for (size_t index = size > OUTPUT_BYTES ? size - OUTPUT_BYTES : 0; index < size; index++) {
        journal->output[journal->output_count++ % OUTPUT_BYTES] = bytes[index];
    }
    return (ssize_t)size;
}

/* C++ streams follow, since their library is loaded later, with the submission. */
void journal_take_output(void) {
    stdout = stderr = fopencookie(NULL, "w", (cookie_io_functions_t){.write = keep_output});
    setvbuf(stdout, NULL, _IONBF, 0);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    dup2(STDOUT_FILENO, STDERR_FILENO);
}

void journal_print_output(FILE *out) {
    const size_t count = journal->output_count;
    for (size_t index = count > OUTPUT_BYTES ? count - OUTPUT_BYTES : 0; index < count; index++) {
        fputc(journal->output[index % OUTPUT_BYTES], out);
    }
}
