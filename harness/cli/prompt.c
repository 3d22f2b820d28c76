#include "harness/cli/prompt.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/base/signals.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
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

/* `last` is the last character read, kept between questions. */
static Answer ask(const char *name, unsigned *value, int *last) {
    if (*last == '\n' && isatty(STDIN_FILENO)) {
        fprintf(stderr, "%s (0 stops): ", name);
    }
    char word[WORD_BYTES] = "";
    if (*last != EOF && !interrupted()) {
        *last = read_word(word);
    }
    if (word[0] == '\0' || interrupted()) {
        return ANSWER_STOP;
    }
    uint64_t count = 0;
    const char *const problem = parse_count(word, &count);
    if (problem != NULL) {
        message("%s '%s': %s", name, word, problem);
        while (*last != '\n' && *last != EOF && !interrupted()) {
            *last = getchar(); /* the rest of the line would be taken for the next answer */
        }
        return ANSWER_BAD;
    }
    *value = count > UINT_MAX ? UINT_MAX : (unsigned)count;
    return count == 0 ? ANSWER_STOP : ANSWER_GOOD;
}

bool prompt_for_pair(const Sweep *sweep, unsigned *n, unsigned *m) {
    for (int last = '\n';;) {
        Answer answer = ask("n", n, &last);
        if (answer == ANSWER_GOOD) {
            answer = ask("m", m, &last);
        }
        if (answer == ANSWER_STOP) {
            return false;
        }
        if (answer == ANSWER_GOOD) {
            const Objection objection = sweep->object_to((Grid){*n, *n, *m, *m});
            if (objection.parameter == 0) {
                return true;
            }
            message("-%c: %s", objection.parameter, objection.text);
        }
    }
}
