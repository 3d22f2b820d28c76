/* An assertion for hot loops and for the fuzzers. Check's own write to a file even when they pass.
 */
#ifndef TESTS_SUPPORT_REQUIRE_H
#define TESTS_SUPPORT_REQUIRE_H

_Noreturn void requirement_failed(const char *file, int line, const char *condition);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : requirement_failed(__FILE__, __LINE__, #condition))

#endif
