#include "harness/exercise/clauses.h"

#include <string.h>
#include <strings.h>

Quote quote(const Token *first, const Token *end) {
    static const char more[] = " ...";
    Quote result = {""};
    char *to = result.text;
    for (const Token *token = first; token != end; token++) {
        const char *const text = token->text + (strcmp(token->text, "--") == 0 ? 1 : 0);
        if (to + 1 + strlen(text) + sizeof more > result.text + sizeof result.text) {
            memcpy(to, more, sizeof more);
            break;
        }
        const bool runs_on =
            token->kind != KIND_SIGN && token[-1].kind != KIND_SIGN && *text != '\'';
        to = stpcpy(stpcpy(to, token != first && (token->is_spaced || runs_on) ? " " : ""), text);
    }
    return result;
}

void end_list(Reader *reader, bool by_question) {
    if (reader->heading_at != reader->exercise->count) {
        reader->list = by_question ? LIST_CHOICES : LIST_UNCLEAR;
    }
}

/* ---- Names ----------------------------------------------------------------------------------- */

/* The request that comes `turn`th, counting from 1, among the first `count` steps; or NOBODY. */
static int request_in_turn(const Exercise *exercise, int count, uint64_t turn) {
    for (int index = 0; index < count; index++) {
        if (!exercise->steps[index].is_release && --turn == 0) {
            return index;
        }
    }
    return NOBODY;
}

int request_called(const Exercise *exercise, int count, const char *name, Spelling spelling) {
    int alike = NOBODY;
    for (int index = count - 1; index >= 0 && *name != '\0'; index--) {
        const Step *const step = &exercise->steps[index];
        if (step->is_release || strcasecmp(step->name, name) != 0) {
            continue;
        }
        if (strcmp(step->name, name) == 0) {
            return index;
        }
        alike = alike == NOBODY && spelling == ANY_CASE ? index : alike;
    }
    const bool is_letter = *name >= 'A' && *name <= 'Z' && name[1] == '\0';
    return alike == NOBODY && is_letter
               ? request_in_turn(exercise, count, (uint64_t)(*name - 'A') + 1)
               : alike;
}

/* Finds the request meant by "the second process" or "request 2". False if that is unclear. */
static bool find_by_turn(const Exercise *exercise, const Token *name, Slot slot, Step *release) {
    if (slot != SLOT_NTH && (slot != SLOT_ID || request_called(exercise, exercise->count,
                                                               name->text, SAME_CASE) != NOBODY)) {
        return true;
    }
    const uint64_t turn = count_of(name, slot == SLOT_NTH ? slot : SLOT_COUNT);
    if (slot == SLOT_NTH && release->amount.is_given) {
        return false; /* "the second 100K block" counts only some of them */
    }
    release->request = request_in_turn(exercise, exercise->count, turn);
    if (release->request == NOBODY || slot == SLOT_NTH) {
        return release->request != NOBODY;
    }
    const bool may_be_step =
        (uint64_t)release->request != turn - 1 && !exercise->steps[turn - 1].is_release;
    return !may_be_step && strpbrk(exercise->steps[release->request].name, "0123456789") == NULL;
}

/* ---- Steps ----------------------------------------------------------------------------------- */

/* The latest step with this name or, if the step has no name, with this size; or NOBODY. */
static int step_like(const Exercise *exercise, int count, const Step *step) {
    for (int index = count - 1; index >= 0; index--) {
        const Step *const other = &exercise->steps[index];
        const bool has_name =
            *step->name != '\0' &&
            (strcasecmp(other->name, step->name) == 0 ||
             (*other->name == '\0' &&
              request_called(exercise, exercise->count, step->name, SAME_CASE) == index));
        const bool has_size = other->amount.thousandths == step->amount.thousandths &&
                              other->is_release == step->is_release;
        if (*step->name != '\0' ? has_name : has_size && step->amount.is_given) {
            return index;
        }
    }
    return NOBODY;
}

/* Whether a clause only describes earlier steps, like "128K is allocated" after a 100K request. */
static bool is_only_talk(const Exercise *exercise, const Sentence *sentence, const Clause *clause,
                         const Step *step) {
    if (sentence->steps_before == 0) {
        return false;
    }
    const Amount last = exercise->steps[exercise->count - 1].amount;
    const uint64_t asked = last.thousandths * unit_factor(last.unit);
    const uint64_t size = step->amount.thousandths * unit_factor(step->amount.unit) / WHOLE;
    const bool is_rounded =
        (size & (size - 1)) == 0 && asked < size * WHOLE && 2 * asked > size * WHOLE;
    if (is_rounded && fits("<size> is allocated !to|for", clause->first)) {
        return true;
    }
    return sentence->looks_back && !sentence->may_add &&
           exercise->count == sentence->steps_before &&
           !fits("( A / another ) { WORD / AMOUNT } request|allocation|process|job / "
                 "freeing|releasing|allocating|requesting",
                 clause->first);
}

/* Adds a step, unless it only refers to an earlier one, as in "Draw the tree after A is freed". */
static Verdict add_step(Reader *reader, Sentence *sentence, const Clause *clause, Step step) {
    Exercise *const exercise = reader->exercise;
    const bool is_definite = fits("the", clause->first) && !step.is_release;
    if (sentence->looks_back && !fits("A / another", clause->first)) {
        const int like = step_like(exercise, sentence->steps_before, &step);
        const Step *const other = like != NOBODY ? &exercise->steps[like] : NULL;
        if (other != NULL && other->is_release == step.is_release &&
            (!step.amount.is_given || other->amount.thousandths == step.amount.thousandths)) {
            sentence->step_meant = like + 1;
            sentence->bars_steps = like + 1 != exercise->count;
            sentence->place = sentence->is_question ? IN_QUESTION : IN_PROSE;
            return *step.name != '\0' || is_definite || sentence->asks_for_tree ? VERDICT_TAKEN
                                                                                : VERDICT_UNFIT;
        }
    }
    if (sentence->bars_steps || (sentence->is_loose && !sentence->is_question) ||
        reader->is_supposed || (sentence->looks_back && is_definite && *step.name == '\0') ||
        (!step.is_release && !step.amount.is_given)) {
        return VERDICT_UNFIT;
    }
    if (is_only_talk(exercise, sentence, clause, &step)) {
        return VERDICT_UNFIT;
    }
    if (exercise->count == MAX_STEPS) {
        reject(exercise, step.line, "the limit is %d steps; -t replays longer traces", MAX_STEPS);
        return VERDICT_REJECTED;
    }
    exercise->steps[exercise->count++] = step;
    sentence->place = AFTER_STEP;
    return VERDICT_TAKEN;
}

/* Whether a step with no verb, like "A 100K", requests or releases. LIST_UNCLEAR if in doubt. */
static List verb_of_item(const Reader *reader, const Sentence *sentence, const Step *item,
                         Slot slot) {
    const List verb = sentence->verb != LIST_NONE ? sentence->verb : reader->list;
    if (verb == LIST_CHOICES ||
        (slot == SLOT_NAME && verb != LIST_REQUESTS && verb != LIST_RELEASES)) {
        return LIST_UNCLEAR;
    }
    if (*item->name != '\0' && item->amount.is_given) {
        const int last = step_like(reader->exercise, reader->exercise->count, item);
        const bool is_held = last != NOBODY && !reader->exercise->steps[last].is_release;
        return verb == LIST_RELEASES && is_held ? LIST_RELEASES : LIST_REQUESTS;
    }
    return verb == LIST_NONE && item->amount.unit != UNIT_NONE ? LIST_REQUESTS : verb;
}

static bool is_name(Slot slot) {
    return slot == SLOT_TAG || slot == SLOT_NAME || slot == SLOT_ID || slot == SLOT_NTH;
}

/* Names and sizes pair off in order. One size serves a count, or several names with "each". */
static Verdict take_steps(Reader *reader, Sentence *sentence, const Clause *clause) {
    const Token *names[CLAUSE_TOKENS];
    const Token *sizes[CLAUSE_TOKENS];
    size_t name_count = 0;
    size_t size_count = 0;
    uint64_t count = 0;
    bool has_each = false;
    bool is_in_bytes = fits("a ID", clause->first);
    for (const Token *token = clause->first; token != clause->end; token++) {
        const Slot slot = clause->slots[token - clause->first];
        if (is_name(slot)) {
            names[name_count++] = token;
        } else if (slot == SLOT_SIZE) {
            sizes[size_count++] = token;
        }
        count = slot == SLOT_COUNT ? count_of(token, slot) : count;
        has_each = has_each || slot == SLOT_EACH || slot == SLOT_COUNT;
        is_in_bytes = is_in_bytes || fits("malloc|kmalloc", token);
    }
    count = count != 0 ? count : name_count != 0 ? name_count : size_count;
    if ((name_count != 0 && name_count != count) || (name_count == 1 && has_each) ||
        (size_count != 0 && size_count != count && (size_count != 1 || !has_each))) {
        return VERDICT_UNFIT;
    }
    Verdict verdict = VERDICT_TAKEN;
    for (size_t index = 0; index < count && verdict == VERDICT_TAKEN; index++) {
        const bool is_named = name_count != 0;
        const Token *const name = is_named ? names[index] : clause->first;
        const Slot slot = is_named ? clause->slots[name - clause->first] : SLOT_WORD;
        Step step = {.is_in_bytes = is_in_bytes,
                     .line = clause->first->line,
                     .source = quote(clause->first, clause->end),
                     .request = NOBODY};
        step.amount = size_count != 0 ? sizes[index % size_count]->amount : step.amount;
        snprintf(step.name, sizeof step.name, "%s", is_named && slot != SLOT_NTH ? name->text : "");
        const Meaning meaning = clause->pattern->meaning;
        const List verb = meaning == MEANS_ITEM      ? verb_of_item(reader, sentence, &step, slot)
                          : meaning == MEANS_RELEASE ? LIST_RELEASES
                                                     : LIST_REQUESTS;
        step.is_release = verb == LIST_RELEASES;
        if ((verb != LIST_REQUESTS && !step.is_release) ||
            (step.is_release && !find_by_turn(reader->exercise, name, slot, &step))) {
            return VERDICT_UNFIT;
        }
        if (meaning != MEANS_ITEM && verb != reader->list) {
            reader->list = step.is_release && !is_named    ? LIST_UNCLEAR
                           : reader->list == LIST_REQUESTS ? LIST_REQUESTS
                                                           : LIST_NONE;
        }
        sentence->verb = verb;
        verdict = add_step(reader, sentence, clause, step);
    }
    return verdict;
}

/* ---- Sizes, headings and other clauses ------------------------------------------------------- */

static bool give(Exercise *exercise, Given given, Amount amount, const Clause *clause) {
    Amount *const old = &exercise->given[given];
    const bool is_same =
        old->thousandths * unit_factor(old->unit) == amount.thousandths * unit_factor(amount.unit);
    const bool adds_unit = old->unit == UNIT_NONE && old->thousandths == amount.thousandths;
    const Quote source = quote(clause->first, clause->end);
    if (old->is_given && !is_same && !adds_unit) {
        return reject(exercise, amount.line, "'%s' is taken for the %s, but %s gives another",
                      source.text, given_name(given),
                      old->line == 0 ? "an option" : "the text before it");
    }
    if (!old->is_given || old->unit == UNIT_NONE) {
        *old = amount;
        exercise->sources[given] = source;
    }
    return true;
}

static Verdict take_slots(Reader *reader, Sentence *sentence, const Clause *clause) {
    Exercise *const exercise = reader->exercise;
    for (const Token *token = clause->first; token != clause->end; token++) {
        const Slot slot = clause->slots[token - clause->first];
        const uint64_t number = token->amount.thousandths / WHOLE;
        Amount amount = token->amount;
        if ((slot == SLOT_TIME && amount.thousandths < reader->time) ||
            (slot == SLOT_ORDER && number > LARGEST_ORDER)) {
            return VERDICT_UNFIT;
        }
        if (slot == (Slot)GIVEN_BASE && exercise->count != 0 && fits("it", clause->first)) {
            return VERDICT_UNFIT; /* after a step, "it starts at" is about a block */
        }
        if (slot == SLOT_ORDER) {
            amount.thousandths = (uint64_t)WHOLE << number;
            amount.unit = UNIT_PAGES;
        }
        if (slot < SLOT_SIZE || slot == SLOT_ORDER) {
            sentence->is_used = true;
            if (!give(exercise, slot == SLOT_ORDER ? GIVEN_MEMORY : (Given)slot, amount, clause)) {
                return VERDICT_REJECTED;
            }
        } else if (slot == SLOT_UNIT) {
            sentence->is_used = true;
            exercise->usual_unit = unit_called(token->text, strlen(token->text));
        }
        reader->time = slot == SLOT_TIME ? amount.thousandths : reader->time;
        sentence->step_meant =
            slot == SLOT_STEP && number <= MAX_STEPS ? (int)number : sentence->step_meant;
    }
    return VERDICT_TAKEN;
}

static void take_heading(Reader *reader, Sentence *sentence, List list) {
    const bool has_other =
        sentence->is_used && reader->heading_at == reader->exercise->count && reader->list != list;
    reader->list = has_other ? LIST_UNCLEAR : list;
    reader->heading_at = reader->exercise->count;
    sentence->is_used = true;
}

static bool take_tie(Exercise *exercise, const Clause *clause, Tie tie) {
    if (exercise->tie != TIE_UNSAID && exercise->tie != tie) {
        return reject(exercise, clause->first->line,
                      "'%s' breaks a tie in another way than --tie or the text before it",
                      quote(clause->first, clause->end).text);
    }
    exercise->tie = tie;
    return true;
}

Verdict take_clause(Reader *reader, Sentence *sentence, const Clause *clause) {
    const Meaning meaning = clause->pattern->meaning;
    const Place place = sentence->place;
    const bool has_steps = reader->exercise->count != sentence->steps_before;
    const bool is_step = meaning <= MEANS_ITEM;
    sentence->bars_steps = sentence->bars_steps || (sentence->is_after && !is_step);
    sentence->is_after = meaning == MEANS_AFTER;
    if (is_step) {
        return take_steps(reader, sentence, clause);
    }
    sentence->place = place == IN_QUESTION ? IN_QUESTION : IN_PROSE;
    switch (meaning) {
    case MEANS_NOTHING:
        sentence->place = place;
        break;
    case MEANS_UNKNOWN:
        sentence->is_loose = true;
        return place == IN_QUESTION || reader->exercise->count == 0 ? VERDICT_TAKEN : VERDICT_UNFIT;
    case MEANS_PAUSE:
        sentence->is_loose = false;
        sentence->place = place == AFTER_STEP ? IN_LIST : place == IN_PROSE ? AT_PAUSE : place;
        break;
    case MEANS_COLON:
        if (!sentence->is_question || reader->exercise->count != 0) {
            end_list(reader, sentence->is_question);
        }
        sentence->place = AT_START;
        sentence->verb = LIST_NONE;
        sentence->looks_back = sentence->bars_steps = sentence->is_loose = false;
        break;
    case MEANS_AFTER:
    case MEANS_IF:
        sentence->place = AT_PAUSE;
        sentence->looks_back = sentence->may_add = true;
        sentence->supposes = sentence->supposes || meaning == MEANS_IF;
        return has_steps && (meaning == MEANS_AFTER || !sentence->is_question) ? VERDICT_UNFIT
                                                                               : VERDICT_TAKEN;
    case MEANS_EVERY:
        sentence->bars_steps = true;
        sentence->place = sentence->is_question ? IN_QUESTION : IN_PROSE;
        break;
    case MEANS_YES_OR_NO:
    case MEANS_QUESTION:
        sentence->place = IN_QUESTION;
        sentence->is_question = sentence->looks_back = true;
        sentence->supposes = sentence->supposes || meaning == MEANS_YES_OR_NO;
        sentence->bars_steps = has_steps;
        sentence->may_add = false;
        break;
    case MEANS_TREE:
        sentence->asks_for_tree = sentence->is_used = true;
        break;
    case MEANS_REQUESTS:
    case MEANS_RELEASES:
    case MEANS_BOTH:
        take_heading(reader, sentence,
                     meaning == MEANS_REQUESTS   ? LIST_REQUESTS
                     : meaning == MEANS_RELEASES ? LIST_RELEASES
                                                 : LIST_UNCLEAR);
        break;
    case MEANS_NEWEST:
    case MEANS_LOWEST:
        sentence->is_used = true;
        return take_tie(reader->exercise, clause, meaning == MEANS_NEWEST ? TIE_NEWEST : TIE_LOWEST)
                   ? VERDICT_TAKEN
                   : VERDICT_REJECTED;
    default:
        break;
    }
    return take_slots(reader, sentence, clause);
}
