#include "workloads/trace.h"

#include "harness/base/numbers.h"
#include "workloads/foreign.h"
#include "workloads/ids.h"
#include "workloads/lines.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A header has two numbers, the counts of ids and of operations. Or it has four: a heap size, those
 * two counts, and a weight. */
enum { SHORT_HEADER = 2, LONG_HEADER = 4 };

enum { QUOTED_BYTES = 32, SIZE_BYTES = 64, FIRST_CAPACITY = 1024 };

typedef struct Word {
    const char *text;
    size_t length; /* 0 at the end of the line */
} Word;

typedef struct Reader {
    Trace *trace;
    TraceRemark *remark;
    size_t capacity;
    Ids ids;
    unsigned header_lines;
    uint64_t stated_count, stated_on_line;
    uint64_t operations; /* lines, whether or not they became requests */
    size_t column;
    Lines lines;
} Reader;

__attribute__((format(printf, 2, 3))) static bool fail(Reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->remark->text, sizeof reader->remark->text, format, arguments);
    va_end(arguments);
    reader->remark->line = reader->lines.number;
    return false;
}

/* ---- Words and numbers ---------------------------------------------------------------------- */

/* The bytes of white space at the current column. It may be a no-break space from a web page, in
 * UTF-8 or a code page; a byte-order mark; or the Ctrl-Z that ends a DOS file. */
static size_t blank_length(const Reader *reader) {
    static const char *const blanks[] = {"\xc2\xa0", "\xa0", "\xef\xbb\xbf", "\t", "\f", "\x1a"};
    const char *const text = reader->lines.text + reader->column;
    if (*text >= ' ' && *text <= '~') {
        return *text == ' ';
    }
    for (size_t index = 0; index < sizeof blanks / sizeof *blanks; index++) {
        const size_t length = strlen(blanks[index]);
        if (length <= reader->lines.length - reader->column &&
            memcmp(text, blanks[index], length) == 0) {
            return length;
        }
    }
    return 0;
}

static bool at_line_end(const Reader *reader) {
    return reader->column == reader->lines.length || reader->lines.text[reader->column] == '#';
}

static Word next_word(Reader *reader) {
    for (size_t blank; !at_line_end(reader) && (blank = blank_length(reader)) > 0;) {
        reader->column += blank;
    }
    Word word = {reader->lines.text + reader->column, 0};
    /* The last byte of a UTF-8 letter can look like a code page's no-break space. */
    for (bool in_letter = false; !at_line_end(reader); reader->column++, word.length++) {
        const unsigned char byte = (unsigned char)word.text[word.length];
        in_letter = in_letter && (byte & 0xc0) == 0x80;
        if (!in_letter && (byte <= ' ' || byte > '~') && blank_length(reader) != 0) {
            break;
        }
        in_letter |= byte >= 0xc2;
    }
    return word;
}

static bool fail_as_binary(Reader *reader) {
    return fail(reader, "this is a binary file, not a trace");
}

static bool fail_on_word(Reader *reader, const char *before, Word word, const char *after) {
    bool binary = reader->lines.starts_as_binary && reader->operations <= 1;
    for (size_t index = 0; index < word.length; index++) {
        binary |= iscntrl((unsigned char)word.text[index]) != 0;
    }
    const bool cut = word.length > QUOTED_BYTES;
    return binary ? fail_as_binary(reader)
                  : fail(reader, "%s '%.*s%s'%s", before, cut ? QUOTED_BYTES : (int)word.length,
                         word.text, cut ? "..." : "", after);
}

static unsigned digit_value(char character) {
    if (character >= '0' && character <= '9') {
        return (unsigned)(character - '0');
    }
    const int letter = tolower((unsigned char)character);
    return letter >= 'a' && letter <= 'f' ? (unsigned)(letter - 'a' + 10) : UINT8_MAX;
}

/* Decimal, or hexadecimal after 0x, as a printed pointer is. */
static bool read_number(Reader *reader, Word word, const char *what, uint64_t *value) {
    if (word.length == 0) {
        return fail(reader, "%s is missing", what);
    }
    size_t at = word.length > 1 && (word.text[0] == '+' || word.text[0] == '-');
    const bool hex = word.length > at + 2 && word.text[at] == '0' &&
                     tolower((unsigned char)word.text[at + 1]) == 'x';
    const unsigned base = hex ? 16 : 10;
    bool overflows = false;
    *value = 0;
    for (at += hex ? 2 : 0; at < word.length; at++) {
        const unsigned digit = digit_value(word.text[at]);
        if (digit >= base) {
            return fail_on_word(reader, what, word, " is not a whole number");
        }
        overflows |= __builtin_mul_overflow(*value, base, value);
        overflows |= __builtin_add_overflow(*value, digit, value);
    }
    if (word.text[0] == '-') {
        return fail_on_word(reader, what, word, " is negative");
    }
    return !overflows || fail_on_word(reader, what, word, " is too large: it overflows 64 bits");
}

/* A number, or a name that starts with a letter. An exercise may print a colon after it. */
static bool read_id(Reader *reader, Word word, uint64_t *id) {
    const unsigned char first = word.length == 0 ? 0 : (unsigned char)word.text[0];
    if (first < 'A' || (!isalpha(first) && first != '_' && first < 0x80)) {
        return read_number(reader, word, "the id", id);
    }
    word.length -= word.text[word.length - 1] == ':' || word.text[word.length - 1] == ',';
    for (size_t index = 0; index < word.length; index++) {
        if (iscntrl((unsigned char)word.text[index]) || word.text[index] == '?') {
            return fail_on_word(reader, "the name", word, " has a character that cannot be read");
        }
    }
    if (word.length > MAX_NAME_BYTES) {
        return fail(reader, "the name is too long; the limit is %d bytes", MAX_NAME_BYTES);
    }
    return names_add(&reader->trace->names, word.text, word.length, id) ||
           fail(reader, "out of memory");
}

static bool ends_in_letter(Word word) {
    return word.length != 0 && isalpha((unsigned char)word.text[word.length - 1]);
}

/* A plain number may be any up to 64 bits. One with a unit is read as the options' sizes are. */
static bool read_size(Reader *reader, uint64_t *size) {
    const Word number = next_word(reader);
    const size_t column = reader->column;
    Word unit = at_line_end(reader) ? (Word){"", 0} : next_word(reader);
    if (!ends_in_letter(unit)) {
        reader->column = column;
        unit.length = 0;
    }
    const bool is_hex = number.length > 2 && tolower((unsigned char)number.text[1]) == 'x' &&
                        digit_value(number.text[number.length - 1]) < 16;
    if (unit.length == 0 && (!ends_in_letter(number) || is_hex)) {
        return read_number(reader, number, "the size", size);
    }
    char text[SIZE_BYTES];
    const int length = snprintf(text, sizeof text, "%.*s%s%.*s", (int)number.length, number.text,
                                unit.length != 0 ? " " : "", (int)unit.length, unit.text);
    size_t bytes = 1;
    const char *const problem =
        length < SIZE_BYTES ? parse_size(text, &bytes, &(bool){false}) : "it is too long";
    char cause[2 * SIZE_BYTES];
    snprintf(cause, sizeof cause, ": %s", problem != NULL ? problem : "");
    *size = bytes;
    return problem == NULL || bytes == 0 ||
           fail_on_word(reader, "the size", (Word){text, strlen(text)}, cause);
}

static bool expect_line_end(Reader *reader, const char *where) {
    const Word word = next_word(reader);
    return word.length == 0 || fail_on_word(reader, "unexpected", word, where);
}

/* ---- Lines ---------------------------------------------------------------------------------- */

static bool append(Reader *reader, Request request) {
    Trace *const trace = reader->trace;
    if (trace->request_count == reader->capacity) {
        reader->capacity = reader->capacity == 0 ? FIRST_CAPACITY : reader->capacity / 2 * 3;
        Request *const requests = realloc(trace->requests, reader->capacity * sizeof request);
        if (requests == NULL) {
            return fail(reader, "out of memory");
        }
        trace->requests = requests;
    }
    trace->requests[trace->request_count++] = request;
    return true;
}

static bool count_as_adapted(Reader *reader) {
    if (reader->trace->adapted_lines++ == 0) {
        reader->trace->first_adapted_line = reader->lines.number;
    }
    return true;
}

/* Handles an alloc of an id that is already live. For us `r ID 0` keeps the smallest block, but
 * some courses mean a free by it. So if that was the id's last request, we turn it into a free now.
 * The id's note holds 1 + the index of that request, or 0. */
static bool allocate_anew(Reader *reader, Request request) {
    const uint32_t note = reader->ids.records[request.slot].note;
    if (note == 0) {
        return fail(reader, "id %s is already live",
                    name_of(&reader->trace->names, request.id).text);
    }
    reader->trace->requests[note - 1].kind = REQUEST_FREE;
    reader->trace->allocation_count--;
    return count_as_adapted(reader);
}

static bool add_request(Reader *reader, Request request) {
    const bool live = ids_find(&reader->ids, request.id, &request.slot);
    if (request.kind == REQUEST_FREE) {
        if (!live) {
            return fail(reader, "id %s is not live",
                        name_of(&reader->trace->names, request.id).text);
        }
        ids_remove(&reader->ids, request.id);
        return append(reader, request);
    }
    if (live && request.kind == REQUEST_ALLOC && !allocate_anew(reader, request)) {
        return false;
    }
    if (!live && !ids_add(&reader->ids, request.id, &request.slot)) {
        return fail(reader, "out of memory");
    }
    const bool empties = request.kind == REQUEST_REALLOC && request.size == 0;
    if (!live && request.kind == REQUEST_REALLOC) { /* a realloc of NULL */
        request.kind = REQUEST_ALLOC;
        count_as_adapted(reader);
    }
    reader->ids.records[request.slot].note =
        empties ? (reader->trace->request_count + 1) & INT32_MAX : 0;
    reader->trace->allocation_count++;
    return append(reader, request);
}

/* The letter that an operation's word stands for, or 0. */
static int letter_of(Word word) {
    static const struct {
        const char *word;
        char letter;
    } synonyms[] = {{"request", 'a'}, {"alloc", 'a'}, {"allocate", 'a'}, {"malloc", 'a'},
                    {"release", 'f'}, {"free", 'f'},  {"realloc", 'r'}};
    if (word.length == 1) {
        return tolower((unsigned char)word.text[0]);
    }
    for (size_t index = 0; index < sizeof synonyms / sizeof *synonyms; index++) {
        if (word.length == strlen(synonyms[index].word) &&
            strncasecmp(word.text, synonyms[index].word, word.length) == 0) {
            return synonyms[index].letter;
        }
    }
    return 0;
}

/* Whether `id` is the start of a size, as in "request 100K" or "request 100 K". */
static bool lacks_name(Reader *reader, Word id) {
    const size_t column = reader->column;
    const Word next = next_word(reader);
    reader->column = column;
    return id.length != 0 && isdigit((unsigned char)id.text[0]) &&
           (next.length == 0 || isalpha((unsigned char)next.text[0]));
}

static bool read_operation(Reader *reader, Word name) {
    const int letter = letter_of(name);
    if (reader->operations++ == MAX_TRACE_OPERATIONS) {
        return fail(reader, "too many operations; the limit is %d", MAX_TRACE_OPERATIONS);
    }
    if (letter != 'a' && letter != 'r' && letter != 'f' && letter != 'w') {
        return fail_on_word(reader, "unknown operation", name,
                            "; expected request, release, realloc, a, f or r");
    }
    if (reader->header_lines % SHORT_HEADER != 0) {
        return fail(reader, "the header has %u number%s; give %d, %d or none", reader->header_lines,
                    reader->header_lines == 1 ? "" : "s", SHORT_HEADER, LONG_HEADER);
    }
    Request request = {.kind = letter == 'a'   ? REQUEST_ALLOC
                               : letter == 'r' ? REQUEST_REALLOC
                                               : REQUEST_FREE};
    const Word id = next_word(reader);
    const bool frees_null = letter == 'f' && id.length == 2 && memcmp(id.text, "-1", 2) == 0;
    uint64_t size = 0;
    if (letter == 'a' && name.length > 1 && lacks_name(reader, id)) {
        return fail(reader, "the block needs a name and a size, as in 'request A 100K'");
    }
    if ((!frees_null && !read_id(reader, id, &request.id)) ||
        (letter != 'f' && !read_size(reader, &size)) ||
        !expect_line_end(reader, " after the operation")) {
        return false;
    }
    request.size = size > SIZE_MAX ? SIZE_MAX : (size_t)size;
    return frees_null || letter == 'w' ? count_as_adapted(reader) : add_request(reader, request);
}

static bool read_header_line(Reader *reader, Word word) {
    uint64_t value = 0;
    if (!read_number(reader, word, "the header's number", &value)) {
        return false;
    }
    /* The count is the second number of two, or the third of four. */
    if (++reader->header_lines >= SHORT_HEADER && reader->header_lines < LONG_HEADER) {
        reader->stated_count = value;
        reader->stated_on_line = reader->lines.number;
    }
    return expect_line_end(reader, " in the header, which has one number a line");
}

static bool read_line(Reader *reader) {
    reader->column = 0;
    const Word word = next_word(reader);
    if (reader->lines.number > MAX_TRACE_LINES) {
        return fail(reader, "too many lines; the limit is %d", MAX_TRACE_LINES);
    }
    if (word.length == 0) {
        return true;
    }
    const bool in_header = reader->operations == 0 && reader->header_lines < LONG_HEADER;
    const bool numeric = digit_value(word.text[0]) < 10 || *word.text == '-' || *word.text == '+';
    return in_header && numeric ? read_header_line(reader, word) : read_operation(reader, word);
}

/* ---- The file ------------------------------------------------------------------------------- */

static bool read_lines(Reader *reader, const volatile sig_atomic_t *stop) {
    LineStatus status;
    while ((status = lines_next(&reader->lines)) == LINE_READ) {
        if (*stop != 0) {
            return fail(reader, "interrupted");
        }
        if (!read_line(reader)) {
            return false;
        }
    }
    switch (status) {
    case LINE_TOO_LONG:
        return reader->lines.starts_as_binary
                   ? fail_as_binary(reader)
                   : fail(reader, "the line is too long; the limit is %d characters",
                          MAX_LINE_LENGTH);
    case LINE_CUT_CHARACTER:
        return fail(reader, "the file ends in the middle of a UTF-%u character",
                    8 * reader->lines.width);
    case LINE_READ_ERROR:
        return fail(reader, "cannot read: %s", strerror(errno));
    default:
        return true;
    }
}

static bool finish(Reader *reader) {
    const uint64_t count = reader->operations;
    if (reader->trace->request_count == 0) {
        reader->lines.number -= reader->lines.number > 1; /* the last line that there is */
        return fail(reader, "the trace is empty: it has no operations");
    }
    if (reader->header_lines > 0 && reader->stated_count != count) {
        reader->remark->line = reader->stated_on_line;
        snprintf(reader->remark->text, sizeof reader->remark->text,
                 "the header says %" PRIu64 " operations, but the file has %" PRIu64,
                 reader->stated_count, count);
    }
    reader->trace->slot_count = reader->ids.slot_count;
    for (uint32_t slot = 0; slot < reader->ids.slot_count; slot++) {
        const IdRecord record = reader->ids.records[slot];
        if (record.live && !append(reader, (Request){0, record.id, slot, REQUEST_CLEANUP})) {
            return false;
        }
    }
    return true;
}

/* Replaces the cause of a failure with a better one, if the file is another tool's log. */
static void name_foreign_log(Reader *reader) {
    const char *const kind =
        reader->operations > 1 ? NULL : foreign_log(reader->lines.text, reader->lines.length);
    if (kind != NULL) {
        fail(reader,
             "this file is %s, not a trace; make one with 'memtest --record FILE -- COMMAND'",
             kind);
    }
}

bool trace_read(Trace *trace, FILE *stream, const volatile sig_atomic_t *stop,
                TraceRemark *remark) {
    *trace = (Trace){0};
    *remark = (TraceRemark){0};
    Reader *const reader = calloc(1, sizeof *reader);
    if (reader == NULL) {
        *remark = (TraceRemark){1, "out of memory"};
        return false;
    }
    reader->trace = trace;
    reader->remark = remark;
    lines_open(&reader->lines, stream);
    const bool ok = read_lines(reader, stop) && finish(reader);
    if (!ok) {
        name_foreign_log(reader);
        trace_free(trace);
    }
    ids_clear(&reader->ids);
    free(reader);
    return ok;
}

void trace_free(Trace *trace) {
    free(trace->requests);
    names_clear(&trace->names);
    *trace = (Trace){0};
}
