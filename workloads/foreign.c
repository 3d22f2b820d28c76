#include "workloads/foreign.h"

#include <fnmatch.h>
#include <stdio.h>

enum { COMPARED_BYTES = 256 };

/* The first pattern that matches counts: valgrind's lines can look like ltrace's. */
static const char *const signs[][2] = {
    {"= Start*", "a log of mtrace"},
    {"@ *[-+<>] 0x*", "a log of mtrace"},
    {"[-+<>] 0x*", "a log of mtrace"},
    {"==[0-9]*==*", "a log of valgrind"},
    {"--[0-9]*--*", "a log of valgrind"},
    {"desc: *", "a log of valgrind"},
    {"v [0-9a-f]*", "a log of heaptrack"},
    {"heaptrack output*", "a log of heaptrack"},
    {"\x28\xb5\x2f\xfd*", "compressed with zstd, like a log of heaptrack"},
    {"\x1f\x8b*", "compressed with gzip, like a log of heaptrack"},
    {"*[a-z](*) *= *", "a log of ltrace"},
    {"*[a-z](*<unfinished ...>*", "a log of ltrace"},
    {"*[a-z](*<no return ...>*", "a log of ltrace"},
};

const char *foreign_log(const char *line, size_t length) {
    char start[COMPARED_BYTES];
    snprintf(start, sizeof start, "%.*s", (int)length, line);
    for (size_t index = 0; index < sizeof signs / sizeof *signs; index++) {
        if (fnmatch(signs[index][0], start, 0) == 0) {
            return signs[index][1];
        }
    }
    return NULL;
}
