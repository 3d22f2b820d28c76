#include "workloads/lines.h"

#include <string.h>

enum { NO_BREAK_SPACE = 0xa0, BYTE_ORDER_MARK = 0xfeff, LAST_ASCII = 0x7f };

/* Each read but the last fills the buffer, so only the last can end inside a wide character. */
static void refill(Lines *lines) {
    lines->next = 0;
    lines->end = feof(lines->stream) || ferror(lines->stream)
                     ? 0
                     : fread(lines->buffer, 1, sizeof lines->buffer, lines->stream);
}

static uint32_t character_at(const Lines *lines, size_t at) {
    uint32_t character = 0;
    for (unsigned index = 0; index < lines->width; index++) {
        const unsigned place = lines->big_endian ? index : lines->width - 1 - index;
        character = character << 8 | lines->buffer[at + place];
    }
    return character;
}

/* In UTF-16 or UTF-32, the first character is a byte-order mark, or ASCII padded with zero
 * bytes. */
static bool try_encoding(Lines *lines, unsigned width, bool big_endian) {
    lines->width = width;
    lines->big_endian = big_endian;
    const uint32_t first = lines->end < width ? 0 : character_at(lines, 0);
    return first == BYTE_ORDER_MARK || (first != 0 && first <= LAST_ASCII);
}

void lines_open(Lines *lines, FILE *stream) {
    memset(lines, 0, sizeof *lines);
    lines->stream = stream;
    refill(lines);
    if (!try_encoding(lines, 4, false) && !try_encoding(lines, 4, true) &&
        !try_encoding(lines, 2, false) && !try_encoding(lines, 2, true)) {
        lines->width = 1;
    }
    for (size_t at = 0; at + lines->width <= lines->end; at += lines->width) {
        lines->starts_as_binary |= character_at(lines, at) == 0;
    }
}

static char narrowed(uint32_t character) {
    if (character <= LAST_ASCII) {
        return (char)character;
    }
    return character == NO_BREAK_SPACE || character == BYTE_ORDER_MARK ? ' ' : '?';
}

static LineStatus end_of_input(const Lines *lines) {
    if (ferror(lines->stream)) {
        return LINE_READ_ERROR;
    }
    if (lines->next < lines->end) {
        return LINE_CUT_CHARACTER;
    }
    return lines->length > 0 ? LINE_READ : LINE_NONE_LEFT;
}

LineStatus lines_next(Lines *lines) {
    lines->length = 0;
    lines->number++;
    for (;;) {
        if (lines->next == lines->end) {
            refill(lines);
        }
        if (lines->end - lines->next < lines->width) {
            return end_of_input(lines);
        }
        const char character =
            (char)(lines->width == 1 ? (char)lines->buffer[lines->next]
                                     : narrowed(character_at(lines, lines->next)));
        lines->next += lines->width;
        const bool ends_crlf = character == '\n' && lines->after_cr;
        lines->after_cr = character == '\r';
        if (ends_crlf) {
            continue;
        }
        if (character == '\n' || character == '\r') {
            return LINE_READ;
        }
        if (lines->length == MAX_LINE_LENGTH) {
            return LINE_TOO_LONG;
        }
        lines->text[lines->length++] = character;
    }
}
