/* Usage: rubric ITEM VERDICT_FILE, with the environment that guard.h reads.
 * Runs an item's variants under Check, each in its own process, until one fails. The verdict is
 * `pass` and the speed, or `fail` and the reason. It prints what the submission printed last. */
#include "grader/host/guest.h"
#include "grader/rubric/items.h"
#include "grader/rubric/trial.h"

#include <check.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

static const Item *item;

/* Check takes an exit(0) in mid-test for a pass, so the test says itself that it finished. */
START_TEST(run_variant) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    journal_take_output();
    guard_start(judge_fault);
    item->run(_i);
    journal->finished = true;
    _Exit(EXIT_SUCCESS); /* without the submission's static destructors */
}
END_TEST

static bool passes(int variant) {
    Suite *const suite = suite_create("rubric");
    TCase *const tests = tcase_create(item->name);
    tcase_set_timeout(tests, 0); /* Check counts the time on the wall; watchdog.py does better */
    tcase_add_loop_test(tests, run_variant, variant, variant + 1);
    suite_add_tcase(suite, tests);
    SRunner *const runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    *journal = (Journal){0};
    *watch = (Watch){0};
    srunner_run_all(runner, CK_SILENT);
    srunner_free(runner);
    return journal->finished;
}

int main(int argc, char **argv) {
    for (item = items; argc == 3 && item->name != NULL && strcmp(item->name, argv[1]) != 0;) {
        item++;
    }
    if (argc != 3 || item->name == NULL || !journal_open() || !guard_open()) {
        for (item = items; item->name != NULL; item++) {
            puts(item->name);
        }
        return EXIT_FAILURE;
    }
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
        journal_print_output(stdout);
    }
    return fclose(verdict) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
