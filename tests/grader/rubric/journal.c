#include "tests/grader/rubric/journal.h"

#include <check.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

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

void disappoint(const char *expected, const char *got_format, ...) {
    snprintf(journal->expected, TEXT_BYTES, "%s", expected);
    FORMAT_INTO(journal->got, TEXT_BYTES, got_format);
    ck_abort_msg("%s", journal->got);
    abort();
}

void journal_print(FILE *out) {
    const unsigned count = journal->call_count;
    fprintf(out, "Did: %.*s. %.*s\n", CALL_BYTES, journal->creation, TEXT_BYTES, journal->plan);
    fprintf(out, count > RECENT_CALLS ? "Last calls of %u:" : "Calls:", count);
    for (unsigned call = count > RECENT_CALLS ? count - RECENT_CALLS : 0; call < count; call++) {
        fprintf(out, " %.*s%s", CALL_BYTES, journal->calls[call % RECENT_CALLS],
                call + 1 < count ? "," : "");
    }
    fprintf(out, "\nExpected: %.*s.\nGot: %.*s.\n", TEXT_BYTES, journal->expected, TEXT_BYTES,
            journal->got);
}
