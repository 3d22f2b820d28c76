#include "harness/exercise/reader.h"

#include "harness/exercise/clauses.h"

#include <string.h>

enum { MOST_ERRORS = 20 };

/* Whether a sentence that fits no pattern may hold a step or a rule. */
static bool is_ours(const Exercise *exercise, const Sentence *sentence) {
    for (const Token *token = sentence->first; token != sentence->end;) {
        const size_t aside = length_of("<aside>", token);
        if (aside == 0 &&
            (fits("<ours>", token) ||
             request_called(exercise, exercise->count, token->text, SAME_CASE) != NOBODY)) {
            return true;
        }
        token += aside != 0 ? aside : 1;
    }
    return false;
}

static bool has(const char *pattern, const Sentence *sentence) {
    const Token *token = sentence->first;
    while (token != sentence->end && !fits(pattern, token)) {
        token++;
    }
    return token != sentence->end;
}

static void note(const Reader *reader, const Sentence *sentence, const char *fate) {
    char text[2 * QUOTE_BYTES];
    snprintf(text, sizeof text, "'%s' %s", quote(sentence->first, sentence->end).text, fate);
    remark(reader->exercise, sentence->first->line, text);
}

static bool refuse(const Reader *reader, const Sentence *sentence, const Token *stuck) {
    static const Phrase advice[] = {
        {"<again>", "write each step out, like 'request A 100K'"},
        {"<rule>", "it seems to set other rules than ours; write each step like 'request A 100K'"},
        {"<free> / <freed> / <end>", "write a release like 'release A'"},
        {"<least>", "write it like 'smallest block 4K'"},
        {"<ask> / allocated", "write a request like 'request A 100K'"},
        {"AMOUNT", "write it like 'memory 1M' or 'request A 100K'"},
        {NULL, "write a step like 'request A 100K' or 'release A'"}};
    const Phrase *form = advice;
    while (form->name != NULL && !has(form->name, sentence)) {
        form++;
    }
    return reject(reader->exercise, stuck->line,
                  "'%s' is not understood at '%s'; %s, or start the line with # to leave it out",
                  quote(sentence->first, sentence->end).text, stuck->text, form->text);
}

/* "100, 240 and 256 KB" are all in KB. */
static void share_last_unit(Step *first, Step *end) {
    int bare = 0;
    for (const Step *step = first; step != end; step++) {
        bare += step->amount.is_given && step->amount.unit == UNIT_NONE && *step->name == '\0';
    }
    for (Step *step = first; bare > 1 && bare == end - first - 1 && step != end; step++) {
        step->amount.unit =
            step->amount.unit == UNIT_NONE ? end[-1].amount.unit : step->amount.unit;
    }
}

static void close_sentence(Reader *reader, const Sentence *sentence) {
    Exercise *const exercise = reader->exercise;
    const bool has_steps = exercise->count != sentence->steps_before;
    const int tree = sentence->step_meant != 0 ? sentence->step_meant : exercise->count;
    if (sentence->asks_for_tree && tree >= 1 && tree <= exercise->count) {
        exercise->steps[tree - 1].shows_tree = true;
    }
    exercise->shows_all_trees =
        exercise->shows_all_trees || (sentence->asks_for_tree && has("each|every", sentence));
    share_last_unit(exercise->steps + sentence->steps_before, exercise->steps + exercise->count);
    reader->is_supposed = reader->is_supposed || (sentence->supposes && has_steps);
    if (exercise->count != 0 &&
        (sentence->is_question || !has_steps || sentence->place == IN_PROSE)) {
        end_list(reader, sentence->is_question);
    }
    if (exercise->count != 0 && *sentence->end->text == '?' && reader->list == LIST_REQUESTS) {
        reader->list = LIST_UNCLEAR; /* "Which of the following requests will fail?" */
    }
    if (!has_steps && !sentence->is_used && has("WORD WORD WORD", sentence)) {
        note(reader, sentence,
             sentence->is_question ? "is a question, and is left out"
                                   : "has no step, and is left out");
    }
}

/* "Why is B allocated 64K?" asks about the steps so far, and can add none. */
static bool is_plain_question(const Sentence *sentence) {
    return sentence->steps_before != 0 && *sentence->end->text == '?' &&
           fits("what|how|why|where|which|when|can|does|is|has", sentence->first) &&
           !has("after|if|once|then|next|now|assuming|given|with|another|, / WORD when / <rule> / "
                "<least> / A { WORD } ( AMOUNT / request )",
                sentence);
}

static bool leave_out(Reader *reader, const Sentence *sentence, const Token *stuck) {
    const bool is_question = is_plain_question(sentence);
    if (!is_question && is_ours(reader->exercise, sentence)) {
        return refuse(reader, sentence, stuck);
    }
    reader->exercise->count = sentence->steps_before;
    note(reader, sentence,
         is_question ? "is a question, and is left out" : "has no step, and is left out");
    if (reader->exercise->count != 0 || *sentence->end[-1].text == ':') {
        end_list(reader, *sentence->end->text == '?');
    }
    return true;
}

/* Whether this is a choice of answer under a question, such as "b) 64 KB" or "(4 M)". */
static bool is_choice(const Reader *reader, const Sentence *sentence) {
    const Token *const first = sentence->first;
    const bool is_size =
        first->kind == KIND_AMOUNT && (fits("AMOUNT --", first) || !has("<verb>", sentence));
    return reader->list == LIST_CHOICES &&
           ((first[-1].label != '\0' && is_size) || fits("\\( AMOUNT \\) END", first));
}

static bool read_sentence(Reader *reader, const Token *first, const Token *end) {
    Sentence sentence = {.first = first,
                         .end = end,
                         .place = AT_START,
                         .steps_before = reader->exercise->count,
                         .may_add = true,
                         .looks_back = *end->text == '?'};
    for (const Token *token = first; token != end; token++) {
        if (token->problem != NULL) {
            return reject(reader->exercise, token->line, "'%s': %s", token->text, token->problem);
        }
    }
    if (is_choice(reader, &sentence)) {
        note(reader, &sentence, "is taken for an answer, and is left out");
        return true;
    }
    /* A list that starts again at a), 1. or i. under a question may be its answers. */
    const bool starts_choices = *first[-1].text == '?' && first[-1].label != '\0' &&
                                strchr("aA1i", first[-1].label) != NULL;
    reader->is_supposed =
        reader->is_supposed || (sentence.steps_before != 0 &&
                                (starts_choices || fits("<break>", first) ||
                                 has("independent|independently|separately|afresh", &sentence)));
    for (const Token *token = first; token != end;) {
        const Clause clause = clause_at(token, sentence.place);
        const Verdict verdict =
            clause.pattern != NULL ? take_clause(reader, &sentence, &clause) : VERDICT_UNFIT;
        if (verdict != VERDICT_TAKEN) {
            return verdict == VERDICT_UNFIT && leave_out(reader, &sentence, token);
        }
        token = clause.end;
    }
    close_sentence(reader, &sentence);
    return true;
}

bool read_exercise(FILE *stream, Exercise *exercise) {
    static Tokens tokens;
    Reader reader = {.exercise = exercise, .heading_at = NOBODY};
    if (!read_tokens(stream, exercise, &tokens)) {
        return false;
    }
    int errors = 0;
    const Token *first = tokens.tokens;
    for (const Token *token = first; token != tokens.tokens + tokens.count; token++) {
        if (token->kind != KIND_STOP) {
            continue;
        }
        errors += token == first || read_sentence(&reader, first, token) ? 0 : 1;
        first = token + 1;
        if (errors == MOST_ERRORS || (errors != 0 && exercise->count == MAX_STEPS)) {
            break;
        }
    }
    return errors == 0 &&
           (exercise->count != 0 || reject(exercise, 0, "%s has no step", exercise->path));
}
