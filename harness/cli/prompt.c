#include "harness/cli/prompt.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/base/signals.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

enum { WORD_BYTES = 64 };

typedef enum Answer { ANSWER_GOOD, ANSWER_BAD, ANSWER_STOP } Answer;

static bool is_separator(int character) {
    return isspace(character) || character == ',';
}

/* Reads by words, so that n and m may share a line. Returns the character that ended the word. */
static int read_word(char word[WORD_BYTES]) {
    int character = ' ';
    while (is_separator(character)) {
        character = getchar();
    }
    size_t length = 0;
    for (; character != EOF && !is_separator(character) && !interrupted(); character = getchar()) {
        length -= length == WORD_BYTES - 1; /* an overlong word keeps its start and its end */
        word[length++] = (char)(character == '\0' ? '?' : character);
    }
    word[length] = '\0';
    return character;
}

/* Asks for 'n' or 'm', and puts it into `grid`. `last` is the last character read, kept between
 * questions. */
static Answer ask(const Sweep *sweep, char name, Grid *grid, int *last) {
    if (*last == '\n' && isatty(STDIN_FILENO)) {
        fprintf(stderr, "%c (0 or q stops): ", name);
    }
    char word[WORD_BYTES] = "";
    if (*last != EOF && !interrupted()) {
        *last = read_word(word);
    }
    uint64_t count = 0;
    const char *const problem = parse_count(word, &count);
    if (word[0] == '\0' || interrupted() || (problem == NULL && count == 0) ||
        strcasecmp(word, "q") == 0 || strcasecmp(word, "quit") == 0) {
        return ANSWER_STOP;
    }
    const unsigned value = count > UINT_MAX ? UINT_MAX : (unsigned)count;
    *grid =
        name == 'n' ? (Grid){value, value, 1, 1} : (Grid){grid->last_n, grid->last_n, value, value};
    const Objection objection = problem == NULL ? sweep->object_to(*grid) : (Objection){0};
    if (problem == NULL && objection.parameter != name) {
        return ANSWER_GOOD;
    }
    message("%c '%s': %s", name, word, problem != NULL ? problem : objection.text);
    while (*last != '\n' && *last != EOF && !interrupted()) {
        *last = getchar(); /* the rest of the line would be taken for the next answer */
    }
    return ANSWER_BAD;
}

bool prompt_for_pair(const Sweep *sweep, Grid *grid) {
    Answer answer = ANSWER_BAD;
    for (int last = '\n'; answer == ANSWER_BAD;) {
        answer = ask(sweep, 'n', grid, &last);
        answer = answer == ANSWER_GOOD ? ask(sweep, 'm', grid, &last) : answer;
    }
    return answer == ANSWER_GOOD;
}
