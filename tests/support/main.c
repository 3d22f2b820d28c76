#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

enum { TIMEOUT_SECONDS = 120 }; /* only there to end a hang */

static SRunner *runner;

void register_test(const char *file, const TTest *test, int count) {
    static const char *current_file = "";
    static TCase *tests;
    if (strcmp(file, current_file) != 0) {
        current_file = file;
        runner = runner == NULL ? srunner_create(NULL) : runner;
        Suite *const suite = suite_create(file);
        tests = tcase_create("all");
        tcase_set_timeout(tests, TIMEOUT_SECONDS);
        suite_add_tcase(suite, tests);
        srunner_add_suite(runner, suite);
    }
    tcase_add_loop_test(tests, test, 0, count);
}

void requirement_failed(const char *file, int line, const char *condition) {
    ck_abort_msg("%s:%d: failed: %s", file, line, condition);
    abort();
}

int main(void) {
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
