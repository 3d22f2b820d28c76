/* Check cannot list a suite's tests, or run one of them alone. So the linker's --wrap option
 * redirects the Check calls that build the teacher's suite to this file, which lists or filters
 * them. */
#include "grader/native/rubric/teacher.h"

#include "grader/glue/subject.h"
#include "grader/native/rubric/trial.h"

#include <ctype.h>
#include <string.h>

enum { MAX_CASES = 256, NAME_BYTES = 128 };

__attribute__((weak)) Suite *teacher_suite(void);

typedef struct Name {
    char text[NAME_BYTES];
} Name;

static struct {
    const TCase *tests;
    Name name;
} cases[MAX_CASES];
static size_t case_count;
static bool is_building, has_found;
static const char *wanted; /* NULL to list them all */

/* Turns a test's name into an item name for a points file: one word, in lower case. */
static Name item_name(const char *text) {
    Name name = {""};
    for (size_t index = 0; text != NULL && text[index] != '\0' && index < NAME_BYTES - 1; index++) {
        const unsigned char letter = (unsigned char)text[index];
        name.text[index] = (char)(isspace(letter) || letter == '#' ? '_' : tolower(letter));
    }
    return name;
}

static bool is_wanted(const TCase *tests, const char *function) {
    size_t index = 0;
    while (index < case_count && cases[index].tests != tests) {
        index++;
    }
    const Name own = item_name(function);
    const Name group = index < case_count ? cases[index].name : own;
    if (wanted == NULL) {
        printf("teacher %s %s\n", *group.text != '\0' ? group.text : own.text, own.text);
        return false;
    }
    return strcmp(wanted, group.text) == 0 || strcmp(wanted, own.text) == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chose the names */

#if CHECK_MINOR_VERSION >= 13
#define TEST_PARAMETERS const TTest *test
#define TEST_ARGUMENTS test
#define TEST_NAME test->name
#else
#define TEST_PARAMETERS TFun test, const char *name
#define TEST_ARGUMENTS test, name
#define TEST_NAME name
#endif

TCase *__real_tcase_create(const char *name);
TCase *__wrap_tcase_create(const char *name);
void __real_tcase_set_timeout(TCase *tests, double seconds);
void __wrap_tcase_set_timeout(TCase *tests, double seconds);
void __real__tcase_add_test(TCase *tests, TEST_PARAMETERS, int signal, int status, int first,
                            int end);
void __wrap__tcase_add_test(TCase *tests, TEST_PARAMETERS, int signal, int status, int first,
                            int end);

TCase *__wrap_tcase_create(const char *name) {
    TCase *const tests = __real_tcase_create(name);
    /* Turn off Check's timeout, which counts elapsed time. watchdog.py detects hangs instead. */
    __real_tcase_set_timeout(tests, 0);
    tcase_add_checked_fixture(tests, begin_test, end_test);
    if (case_count < MAX_CASES) {
        cases[case_count].tests = tests;
        cases[case_count++].name = item_name(name);
    }
    return tests;
}

void __wrap_tcase_set_timeout(TCase *tests, double seconds) {
    (void)tests, (void)seconds;
}

void __wrap__tcase_add_test(TCase *tests, TEST_PARAMETERS, int signal, int status, int first,
                            int end) {
    if (!is_building || is_wanted(tests, TEST_NAME)) {
        has_found = true;
        __real__tcase_add_test(tests, TEST_ARGUMENTS, signal, status, first, end);
    }
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

Suite *teachers_item(const char *name) {
    wanted = name;
    is_building = true;
    Suite *const suite = teacher_suite != NULL ? teacher_suite() : NULL;
    is_building = false;
    return has_found ? suite : NULL;
}

void list_teachers_items(void) {
    teachers_item(NULL);
}

/* ---- subject.h, as the teacher's tests see it ------------------------------------------------ */

void *subject_create(size_t basic_block_size, size_t memory_size) {
    return call_create((Sizes){(uint32_t)basic_block_size, (uint32_t)memory_size});
}

void subject_destroy(void *allocator) {
    guest.allocator = allocator;
    call_destroy();
}

void *subject_alloc(void *allocator, size_t size) {
    guest.allocator = allocator;
    return call_alloc(0, size);
}

void subject_free(void *allocator, void *block) {
    guest.allocator = allocator;
    call_free(0, block);
}
