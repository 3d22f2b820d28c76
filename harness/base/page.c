#include "harness/base/page.h"

#include "harness/base/messages.h"

extern const char *const explorer_lines[]; /* analysis/explorer/bundle writes them, and then NULL */

ExitStatus page_open(Output *page, const char *path, FILE *csv, FILE *placements) {
    if (is_file_at(csv, path) || is_file_at(placements, path)) {
        message("--html names the same file as another option, %s", path);
        return STATUS_USAGE;
    }
    return output_open(page, path) ? STATUS_OK : STATUS_FAILED;
}

void page_begin(Output *output, const char *title) {
    output_begin(output);
    for (const char *const *line = explorer_lines; *line != NULL; line++) {
        fprintf(output->stream, "%s\n", *line);
    }
    fputs("{\"title\":", output->stream);
    page_text(output->stream, title);
}

void page_text(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *at = (const unsigned char *)text; *at != '\0'; at++) {
        const bool is_plain = *at >= ' ' && *at != '"' && *at != '\\' && *at != '<';
        fprintf(out, is_plain ? "%c" : "\\u%04x", *at);
    }
    fputc('"', out);
}
