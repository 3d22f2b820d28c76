/* What a clause that fits a pattern does to the exercise, and to the rest of its sentence. */
#ifndef HARNESS_EXERCISE_CLAUSES_H
#define HARNESS_EXERCISE_CLAUSES_H

#include "harness/exercise/match.h"

/* How to read a size that has no verb. A heading such as "Requests:" sets this. */
typedef enum List {
    LIST_NONE, /* a request, if it has a unit */
    LIST_REQUESTS,
    LIST_RELEASES,
    LIST_UNCLEAR, /* a request, if it has a name */
    LIST_CHOICES  /* an answer to a question */
} List;

typedef struct Reader {
    Exercise *exercise;
    List list;
    int heading_at;   /* the count of steps when the last heading came */
    uint64_t time;    /* of the last step that had one */
    bool is_supposed; /* no more steps may come: a "what if" step or the answers have begun */
} Reader;

typedef struct Sentence {
    const Token *first, *end;
    Place place;
    int steps_before, step_meant;
    List verb; /* of its last step */
    bool is_question, asks_for_tree, supposes, is_used;
    bool is_after;   /* its last clause was "after" */
    bool may_add;    /* a new step may come; in a question, only after "after" or "if" */
    bool looks_back; /* a step that it names may be an earlier one */
    bool is_loose;   /* an unknown word has come since the last pause */
    bool bars_steps; /* no step may follow, since it would be out of order or repeated */
} Sentence;

typedef enum Verdict { VERDICT_TAKEN, VERDICT_UNFIT, VERDICT_REJECTED } Verdict;

/* VERDICT_UNFIT: the clause makes no sense here. VERDICT_REJECTED: an error has been printed. */
Verdict take_clause(Reader *reader, Sentence *sentence, const Clause *clause);

/* Ends the effect of a heading, once other words have come after the steps under it. */
void end_list(Reader *reader, bool by_question);

typedef enum Spelling { SAME_CASE, ANY_CASE } Spelling;

/* The latest request with this name among the first `count` steps, or NOBODY. An exact spelling
 * wins. If no request has the name, A means the first request, B the second, and so on. */
int request_called(const Exercise *exercise, int count, const char *name, Spelling spelling);

Quote quote(const Token *first, const Token *end);

#endif
