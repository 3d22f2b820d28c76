#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TIMEOUT_SECONDS = 300 }; /* only there to end a hang */
enum { MAX_SUITES = 64 };

static SRunner *runner;
static const char *suites[MAX_SUITES];
static int suite_count;

void register_test(const char *file, const TTest *test, int count) {
    static Suite *suite;
    if (suite_count == 0 || strcmp(file, suites[suite_count - 1]) != 0) {
        if (suite_count == MAX_SUITES) {
            abort();
        }
        suites[suite_count++] = file;
        runner = runner == NULL ? srunner_create(NULL) : runner;
        suite = suite_create(file);
        srunner_add_suite(runner, suite);
    }
    TCase *const tests = tcase_create(test->name); /* so that CK_RUN_CASE can name one test */
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, test, 0, count);
}

void requirement_failed(const char *file, int line, const char *condition) {
    ck_abort_msg("%s:%d: failed: %s", file, line, condition);
    abort();
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--list") == 0) {
        for (int index = 0; index < suite_count; index++) {
            puts(suites[index]);
        }
        return EXIT_SUCCESS;
    }
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    if (getenv("CK_RUN_CASE") != NULL && srunner_ntests_run(runner) == 0) {
        fprintf(stderr, "there is no test %s\n", getenv("CK_RUN_CASE"));
        return EXIT_FAILURE;
    }
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
