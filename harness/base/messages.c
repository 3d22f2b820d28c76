#include "harness/base/messages.h"

#include "harness/base/progress.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_BYTES = 8192 }; /* room for a long path and its cause */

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
