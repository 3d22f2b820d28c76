/* Usage: rubric ITEM VERDICT_FILE
 * Runs an item's variants under Check, each in its own process, until one fails. The verdict is
 * `pass` and the speed, or `fail` and the reason. Standard output belongs to the submission. */
#include "tests/grader/rubric/items.h"
#include "tests/grader/rubric/trial.h"

#include <check.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

enum { TIMEOUT_SECONDS = 3 };

static const Item *item;

/* Check takes an exit(0) in mid-test for a pass, so the test says itself that it finished. */
START_TEST(run_variant) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    item->run(_i);
    fflush(stdout);
    journal->finished = true;
}
END_TEST

static void explain(const char *check_message) {
    const char *const signal_at = strstr(check_message, "signal ");
    const long signal_number =
        signal_at == NULL ? 0 : strtol(signal_at + strlen("signal "), NULL, 10);
    snprintf(journal->expected, TEXT_BYTES, "the last call to return, and its block to be usable");
    if (strstr(check_message, "timeout") != NULL) {
        snprintf(journal->got, TEXT_BYTES, "a hang: no end after %d seconds", TIMEOUT_SECONDS);
    } else if (signal_number == SIGXFSZ) {
        snprintf(journal->got, TEXT_BYTES, "more output than the limit allows");
    } else if (signal_number != 0) {
        snprintf(journal->got, TEXT_BYTES, "a crash: %s", strsignal((int)signal_number));
    } else {
        snprintf(journal->got, TEXT_BYTES, "a call of exit in mid-test; return NULL instead");
    }
}

static bool passes(int variant) {
    Suite *const suite = suite_create("rubric");
    TCase *const tests = tcase_create(item->name);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    tcase_add_loop_test(tests, run_variant, variant, variant + 1);
    suite_add_tcase(suite, tests);
    SRunner *const runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    *journal = (Journal){0};
    srunner_run_all(runner, CK_SILENT);
    if (!journal->finished && journal->got[0] == '\0') {
        TestResult **const results = srunner_results(runner);
        explain(tr_msg(results[0]));
        free(results);
    }
    srunner_free(runner);
    return journal->finished;
}

int main(int argc, char **argv) {
    for (item = items; argc == 3 && item->name != NULL && strcmp(item->name, argv[1]) != 0;) {
        item++;
    }
    if (argc != 3 || item->name == NULL || !journal_open()) {
        for (item = items; item->name != NULL; item++) {
            puts(item->name);
        }
        return EXIT_FAILURE;
    }
    setvbuf(stdout, NULL, _IOLBF, 0); /* so that a crash does not lose what was printed */
    int variant = 0;
    while (variant < item->variants && passes(variant)) {
        variant++;
    }
    FILE *const verdict = fopen(argv[2], "w");
    if (verdict == NULL) {
        return EXIT_FAILURE;
    }
    if (variant == item->variants) {
        fprintf(verdict, "pass\n%f\n", journal->ns_per_pair);
    } else {
        fputs("fail\n", verdict);
        journal_print(verdict);
    }
    fclose(verdict);
    _Exit(EXIT_SUCCESS); /* without the submission's static destructors */
}
