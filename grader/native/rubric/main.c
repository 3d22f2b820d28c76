/* Usage: rubric ITEM ALLOWANCES [c++], with MEMTEST_WATCH and MEMTEST_SUBMISSION set.
 *
 * Runs an item's tests under Check, each in its own process, until one fails. The verdict of the
 * last test is left in the watch file (see host/protocol.h). With no arguments it lists the
 * items. */
#include "grader/native/host/capture.h"
#include "grader/native/rubric/items.h"
#include "grader/native/rubric/reach.h"
#include "grader/native/rubric/teacher.h"
#include "grader/native/rubric/trial.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static const Item *item;

/* Once a test has failed, the later tests exit at once, so that the watch still describes that
 * failure for the report. */
void begin_test(void) {
    if (watch->pulse.process != 0 && watch->verdict != VERDICT_SOUND) {
        _Exit(EXIT_SUCCESS);
    }
    guard_start(guest_note_fault);
    capture_all();
}

/* Check would count a submission's exit(0) in the middle of a test as a pass. So a test passes only
 * if it gets here and records the verdict itself. */
void end_test(void) {
    conclude(VERDICT_SOUND);
}

START_TEST(run_variant) {
    dice = (Random){(uint64_t)_i};
    item->run((unsigned)_i);
}
END_TEST

static Suite *own_item(const char *name) {
    for (item = items; item->name != NULL; item++) {
        if (strcmp(item->name, name) == 0) {
            Suite *const suite = suite_create("rubric");
            /* teacher.c wraps tcase_create, and adds begin_test and end_test to every test case. */
            TCase *const tests = tcase_create(name);
            tcase_add_loop_test(tests, run_variant, 0, item->variants);
            suite_add_tcase(suite, tests);
            return suite;
        }
    }
    return NULL;
}

/* Runs the suite. If a ck_assert in a teacher's test failed, this copies Check's message into the
 * watch, where the report can find it. */
static void run(Suite *suite) {
    SRunner *const runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    srunner_run_all(runner, CK_SILENT);
    TestResult **const failures = srunner_failures(runner);
    if (srunner_ntests_failed(runner) > 0 && tr_rtype(failures[0]) == CK_FAILURE &&
        watch->verdict == VERDICT_UNFINISHED && watch->fault == FAULT_NONE) {
        snprintf(watch->got, TEXT_BYTES, "%s", tr_msg(failures[0]));
        watch->verdict = VERDICT_OTHER;
    }
    free(failures);
    srunner_free(runner);
}

int main(int argc, char **argv) {
    if (argc < 3) {
        for (item = items; item->name != NULL; item++) {
            printf("own %s\n", item->name);
        }
        list_teachers_items();
        return EXIT_SUCCESS;
    }
    Suite *suite = own_item(argv[1]);
    suite = suite != NULL ? suite : teachers_item(argv[1]);
    if (suite == NULL || !guard_open()) {
        return EXIT_FAILURE;
    }
    allowances = (unsigned)strtoul(argv[2], NULL, 10) | ALLOWANCE_ANY_ALIGNMENT | ALLOWANCE_ZEROS;
    if (argc > 3) {
        dlopen("libstdc++.so.6", RTLD_NOW); /* once for all tests: it takes longer than most do */
    }
    reach_open();
    run(suite);
    return EXIT_SUCCESS;
}
