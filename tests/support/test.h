/* Check tests that register themselves, so that none can be written and never run. Each file is a
 * suite: CK_RUN_SUITE=tests/library/misuse.c runs that one alone. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include "tests/support/require.h"

#include <check.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#ifdef __SANITIZE_ADDRESS__
#define UNDER_ASAN 1
#else
#define UNDER_ASAN 0
#endif

void register_test(const char *file, const TTest *test, int count);

/* Runs `count` times, with Check's loop variable _i from 0. */
#define LOOP_TEST(name, count)                                                                     \
    static void name(int);                                                                         \
    __attribute__((constructor)) static void register_##name(void) {                               \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        register_test(__FILE__, &test, count);                                                     \
    }                                                                                              \
    static void name(int _i __attribute__((unused)))

#define TEST(name) LOOP_TEST(name, 1)

#endif
