#include "harness/exercise/tokens.h"

#include "harness/exercise/rows.h"
#include "harness/exercise/words.h"
#include "workloads/lines.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINES = 100 * MAX_STEPS, WRAPPED_COLUMNS = 60 };

typedef struct Scanner {
    Exercise *exercise;
    Tokens *out;
    uint64_t line;
    char text[LINE_BYTES]; /* of that line */
    const char *at;
    unsigned long number; /* of the last label, such as 2 for "2." */
    bool has_plus, is_bulleted;
    bool was_long, was_bulleted; /* the line before */
} Scanner;

/* Signs in UTF-8 and the marks of Markdown and LaTeX, each with what it stands for. */
static const struct {
    const char *bytes, *plain;
} signs[] = {
    {"\xc2\xa0", " "},
    {"\xe2\x80\xaf", " "},
    {"\xe2\x80\x89", " "},
    {"\xef\xbb\xbf", " "},
    {"\xe2\x80\xa2", ";"},
    {"\xe2\x80\x91", "-"},
    {"\xe2\x80\x93", "-"},
    {"\xe2\x80\x94", " - "},
    {"\xe2\x88\x92", "-"},
    {"\xc3\x97", "*"},
    {"\xe2\x80\x99", "'"},
    {"\xe2\x81", "^"},
    {"\xc2\xb9", "^"},
    {"\xc2\xb2", "^"},
    {"\xc2\xb3", "^"},
    {"\\text", " "},
    {"\\,", " "},
    {"{", ""},
    {"}", ""},
    {"$", ""},
    {"`", ""},
    {"[", "("},
    {"]", ")"},
    {"->", " "},
    {"...", " ~ "},
    {"\xe2\x80\xa6", " ~ "},
};

static void copy_plainly(const Lines *lines, char *text) {
    char *to = text;
    for (size_t at = 0; at < lines->length; at++) {
        const char own[] = {(char)(lines->text[at] != '\0' ? lines->text[at] : ' '), '\0'};
        const char *plain = own;
        for (size_t index = 0; plain == own && index < sizeof signs / sizeof *signs; index++) {
            const size_t length = strlen(signs[index].bytes);
            if (at + length <= lines->length &&
                memcmp(lines->text + at, signs[index].bytes, length) == 0) {
                plain = signs[index].plain;
                at += length - 1;
            }
        }
        to = stpcpy(to, plain);
    }
    *to = '\0';
}

/* ---- One token ------------------------------------------------------------------------------- */

static Token *last(const Scanner *scanner) {
    return &scanner->out->tokens[scanner->out->count - 1];
}

static bool is_spaced(const Scanner *scanner) {
    return scanner->at == scanner->text || (scanner->at != NULL && strchr(" \t", scanner->at[-1]));
}

static Token *add(Scanner *scanner, Kind kind, const char *text, size_t length) {
    Token *const token = &scanner->out->tokens[scanner->out->count++];
    *token = (Token){.kind = kind, .is_spaced = is_spaced(scanner), .line = scanner->line};
    snprintf(token->text, sizeof token->text, "%.*s", (int)length, text);
    token->problem = length >= NAME_BYTES ? "a word may have 40 bytes" : NULL;
    return token;
}

static void add_stop(Scanner *scanner, const char *sign) {
    if (last(scanner)->kind != KIND_STOP) {
        add(scanner, KIND_STOP, sign, strnlen(sign, 1));
    }
}

static const char *past_spaces(const char *text) {
    return text + strspn(text, " \t");
}

/* Inside a line, a label is a small letter with a bracket, or the next number in turn. After a
 * word, only a short name such as P1 allows a label, since in "request 2." the number is a size. */
static bool is_inner_label(const Scanner *scanner, const char *label, char closer, bool is_next) {
    const Token *const before = last(scanner);
    const bool is_first = *label == '1' && label[1] == closer;
    if (before->kind == KIND_WORD) {
        return is_next && !is_first && isupper((unsigned char)*before->text) &&
               strlen(before->text) <= 2;
    }
    return is_next ? !is_first || closer == ')' || before->kind != KIND_AMOUNT
                   : islower((unsigned char)*label) && closer == ')';
}

/* Skips the label of a list's item, such as "1.", "(2)", "b)" or "IV.". False if there is none. */
static bool scan_label(Scanner *scanner, bool starts_line) {
    const char *const label = scanner->at + (*scanner->at == '(' ? 1 : 0);
    const size_t length = word_length(label);
    const char *const end = label + length;
    const bool is_number = strspn(label, "0123456789") == length;
    const bool is_letter = !is_number && (length == 1 || strspn(label, "ivxIVX") == length);
    const char *const closers = label != scanner->at ? ")" : is_number ? ").:" : ").";
    if (length == 0 || (!is_number && !is_letter) || *end == '\0' ||
        strchr(closers, *end) == NULL || (*end != ')' && isdigit((unsigned char)end[1]))) {
        return false;
    }
    const unsigned long number = strtoul(label, NULL, 10);
    const bool has_text = *past_spaces(end + 1) != '\0';
    const bool is_next = is_number && number == scanner->number + 1;
    if (starts_line
            ? !is_letter && !is_next && !has_text
            : !is_spaced(scanner) || !has_text || !is_inner_label(scanner, label, *end, is_next)) {
        return false;
    }
    add_stop(scanner, "");
    last(scanner)->label = *label;
    scanner->number = is_number ? number : scanner->number;
    scanner->at = end + 1;
    return true;
}

static void scan_amount(Scanner *scanner) {
    const char *end = scanner->at;
    Amount amount;
    const char *problem = read_amount(&end, &amount);
    const bool is_cut = amount.unit == UNIT_NONE && *end != '\0' &&
                        ((unsigned char)*end > '~' || (*end == '?' && end[1] > ' '));
    if (problem != NULL || is_cut || *end == '^') {
        problem = problem != NULL ? problem : "write this size as one number";
        end = scanner->at + strcspn(scanner->at, " \t");
    }
    Token *const token = add(scanner, KIND_AMOUNT, scanner->at, (size_t)(end - scanner->at));
    token->amount = amount;
    token->amount.line = scanner->line;
    token->problem = problem;
    scanner->at = end;
}

static bool is_general_power(const char *text) {
    return strncmp(text, "2^", 2) == 0 && isalpha((unsigned char)text[text[2] == '(' ? 3 : 2]);
}

/* A hyphen separates words, except after a prefix, as in "de-allocate". */
static void scan_word(Scanner *scanner) {
    const char *const word = scanner->at;
    size_t length = is_general_power(word) ? strcspn(word, " ,.;") : word_length(word);
    Token *const token = add(scanner, KIND_WORD, word, length);
    if (word[length] == '-' && is_among(word, length, "de re un non pre")) {
        const size_t rest = word_length(word + length + 1);
        snprintf(token->text + length, NAME_BYTES - length, "%.*s", (int)rest, word + length + 1);
        length += 1 + rest;
    }
    scanner->at +=
        length + (word[length] == '-' && islower((unsigned char)word[length + 1]) ? 1 : 0);
}

/* A dash before a size is a minus if it touches the size, or if the exercise has used a plus. */
static void scan_dash(Scanner *scanner, bool starts_line) {
    const char *const next = scanner->at + 1;
    const bool follows_size = scanner->out->count > 1 && last(scanner)[-1].kind == KIND_AMOUNT;
    const bool clings = isdigit((unsigned char)*next) &&
                        (starts_line ? follows_size && !scanner->was_bulleted
                                     : is_spaced(scanner) || last(scanner)->kind == KIND_SIGN);
    if (clings || (scanner->has_plus && isdigit((unsigned char)*past_spaces(next)))) {
        add(scanner, KIND_SIGN, "-", 1);
    } else if (last(scanner)->kind != KIND_STOP) {
        add(scanner, KIND_SIGN, "--", 2);
    } else {
        scanner->is_bulleted = true;
    }
}

static void scan_sign(Scanner *scanner, bool starts_line) {
    const char *const sign = scanner->at;
    const Token *const before = last(scanner);
    const bool leads_number = isdigit((unsigned char)*past_spaces(sign + 1));
    if (*sign == '-') {
        scan_dash(scanner, starts_line);
    } else if (strchr(".;!?", *sign) != NULL) {
        if (*sign != '.' || !is_among(before->text, strlen(before->text), "fig no")) {
            add_stop(scanner, sign);
        }
    } else if (strchr(",:=()#/%<~&", *sign) != NULL ||
               (*sign == '+' && (!starts_line || leads_number)) ||
               (strchr("*>", *sign) != NULL && before->kind != KIND_STOP && leads_number &&
                sign[-1] != '*')) {
        scanner->has_plus =
            scanner->has_plus || (*sign == '+' && leads_number && before->kind != KIND_AMOUNT);
        add(scanner, KIND_SIGN, sign, 1);
    } else if (*sign == '\'' && !is_spaced(scanner) && word_length(sign + 1) == 1) {
        add(scanner, KIND_WORD, sign, 2);
        scanner->at++;
    }
    scanner->at++;
}

/* ---- Lines ----------------------------------------------------------------------------------- */

static bool is_comment(const char *text) {
    return (*text == '#' && !isdigit((unsigned char)text[1])) || strncmp(text, "//", 2) == 0;
}

/* Whether this line goes on with the sentence of the line before it. */
static bool goes_on(const Scanner *scanner, const char *text) {
    const char *const end = last(scanner)->text;
    const size_t length = word_length(text);
    const bool is_plain = islower((unsigned char)*text) || isdigit((unsigned char)*text);
    if (*end == ':') {
        return *text == '+' || isdigit((unsigned char)*text);
    }
    return length != 0 &&
           (is_among(end, strlen(end),
                     ", of the an is are for with by at in to has and not each") ||
            (is_plain && is_among(text, length, "of after before using is are if unless when")) ||
            (is_plain && scanner->was_long && !is_among(text, length, "request release")));
}

static bool scan_line(Scanner *scanner) {
    const char *const text = scanner->at = past_spaces(scanner->text);
    if (!goes_on(scanner, text)) {
        add_stop(scanner, "");
    }
    scanner->was_bulleted = scanner->is_bulleted;
    scanner->is_bulleted = false;
    scanner->was_long = strlen(text) >= WRAPPED_COLUMNS;
    bool starts_line = true;
    while (*scanner->at != '\0' && !is_comment(scanner->at)) {
        const char *const at = scanner->at;
        const size_t count = scanner->out->count;
        if (count + 3 > MAX_TOKENS) {
            return reject(scanner->exercise, scanner->line, "the limit is %d words", MAX_TOKENS);
        }
        if (scan_label(scanner, starts_line)) {
            continue;
        }
        const bool is_glued =
            !is_spaced(scanner) && !isdigit((unsigned char)*at); /* power-of-two */
        if (starts_amount(at) && !is_general_power(at) && !is_glued) {
            scan_amount(scanner);
        } else if (word_length(at) != 0) {
            scan_word(scanner);
        } else {
            scan_sign(scanner, starts_line);
        }
        starts_line = starts_line && scanner->out->count == count;
    }
    return true;
}

static bool scan_lines(Scanner *scanner, Lines *lines) {
    Exercise *const exercise = scanner->exercise;
    Table table = {0};
    char *const text = scanner->text;
    LineStatus status;
    if (lines->starts_as_binary) {
        return reject(exercise, 1, "this is not text; copy the exercise into a text file");
    }
    while ((status = lines_next(lines)) == LINE_READ && lines->length < LINE_BYTES) {
        scanner->line = lines->number;
        if (lines->number > MAX_LINES) {
            return reject(exercise, lines->number, "the limit is %d lines", MAX_LINES);
        }
        copy_plainly(lines, text);
        const bool is_row = !is_comment(past_spaces(text)) || strchr(",;\t", text[1]) != NULL;
        const char *const problem =
            is_row ? rewrite_row(&table, text, &exercise->usual_unit) : NULL;
        if (problem != NULL) {
            return reject(exercise, lines->number, "%s", problem);
        }
        if (!scan_line(scanner)) {
            return false;
        }
    }
    add_stop(scanner, "");
    if (status == LINE_READ || status == LINE_TOO_LONG) {
        return reject(exercise, lines->number, "a line may have %d characters", LINE_BYTES - 1);
    }
    return status == LINE_NONE_LEFT ||
           reject(exercise, lines->number, "it cannot be read: %s",
                  status == LINE_READ_ERROR ? strerror(errno) : "it ends inside a character");
}

bool read_tokens(FILE *stream, Exercise *exercise, Tokens *tokens) {
    static Lines lines;
    Scanner scanner = {.exercise = exercise, .out = tokens};
    tokens->count = 0;
    add(&scanner, KIND_STOP, "", 0);
    lines_open(&lines, stream);
    return scan_lines(&scanner, &lines);
}
