/* Usage: rubric ITEM VERDICT_FILE SCRIPT_FILE, with the environment that guard.h reads.
 * Runs an item's tests under Check, each in its own process, until one fails. The verdict's first
 * line is `pass`, `fail` or `skip` and the sizes in force; the speed or the reason follows. After a
 * failure it saves the calls as a script, and prints what the submission printed last.
 * With no arguments it lists the items. */
#include "grader/native/host/guest.h"
#include "grader/native/rubric/items.h"
#include "grader/native/rubric/teacher.h"
#include "grader/native/rubric/trial.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

enum { ARGUMENTS = 4 };

static const Item *item;

/* After a test that did not finish, the journal is kept for the report. */
void begin_test(void) {
    if (journal->started && !journal->finished) {
        _Exit(EXIT_SUCCESS);
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    journal_clear();
    *watch = (Watch){0};
    journal->started = true;
    journal_take_output();
    guard_start(judge_fault);
}

/* Check takes an exit(0) in mid-test for a pass, so the test says itself that it finished. */
void end_test(void) {
    journal->finished = true;
    _Exit(EXIT_SUCCESS); /* without the submission's static destructors */
}

START_TEST(run_variant) {
    item->run(_i);
}
END_TEST

static Suite *own_item(const char *name) {
    for (item = items; item->name != NULL; item++) {
        if (strcmp(item->name, name) == 0) {
            Suite *const suite = suite_create("rubric");
            TCase *const tests = tcase_create(name); /* teacher.c adds the fixture above */
            tcase_add_loop_test(tests, run_variant, 0, item->variants);
            suite_add_tcase(suite, tests);
            return suite;
        }
    }
    return NULL;
}

static bool passes(Suite *suite) {
    SRunner *const runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    srunner_run_all(runner, CK_SILENT);
    TestResult **const failures = srunner_failures(runner);
    const bool has_failure = srunner_ntests_failed(runner) > 0;
    if (has_failure && journal->got[0] == '\0' && tr_rtype(failures[0]) == CK_FAILURE &&
        watch->fault == FAULT_NONE) {
        snprintf(journal->got, TEXT_BYTES, "%s", tr_msg(failures[0]));
    }
    free(failures);
    srunner_free(runner);
    return journal->finished;
}

int main(int argc, char **argv) {
    if (argc != ARGUMENTS) {
        for (item = items; item->name != NULL; item++) {
            printf("own %s\n", item->name);
        }
        list_teachers_items();
        return EXIT_SUCCESS;
    }
    Suite *suite = own_item(argv[1]);
    suite = suite != NULL ? suite : teachers_item(argv[1]);
    if (suite == NULL || !journal_open() || !guard_open()) {
        return EXIT_FAILURE;
    }
    const bool passed = passes(suite);
    FILE *const verdict = fopen(argv[2], "w");
    if (verdict == NULL) {
        return EXIT_FAILURE;
    }
    fprintf(verdict, "%s %u %u\n",
            journal->skipped ? "skip"
            : passed         ? "pass"
                             : "fail",
            journal->sizes.block_size, journal->sizes.memory_size);
    if (journal->skipped) {
        fprintf(verdict, "%.*s\n", TEXT_BYTES, journal->plan);
    } else if (passed) {
        fprintf(verdict, "%f\n", journal->ns_per_pair);
    } else {
        journal_print(verdict);
        journal_print_output(stdout);
    }
    if (!passed && item->name != NULL) {
        journal_save_script(argv[3]);
    }
    return fclose(verdict) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
