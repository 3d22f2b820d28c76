#include "harness/base/quoting.h"

#include <string.h>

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
