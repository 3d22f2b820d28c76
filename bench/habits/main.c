/* With no argument this lists the habits, each with its unit. With a name it runs that one, and
 * prints its processor time or its size. */
#include "bench/habits/habits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void *blocks[BLOCKS];

void *written(void *block, size_t size) {
    if (block == NULL) {
        abort();
    }
    return memset(block, 1, size);
}

void fill(size_t count, size_t size) {
    for (size_t index = 0; index < count; index++) {
        blocks[index] = written(malloc(size), size);
    }
}

void empty(size_t count) {
    for (size_t index = 0; index < count; index++) {
        free(blocks[index]);
    }
}

static double status_mib(const char *label) {
    char line[256];
    FILE *const status = fopen("/proc/self/status", "r");
    while (status != NULL && fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, label, strlen(label)) == 0) {
            fclose(status);
            return strtod(line + strlen(label), NULL) / (double)KIB;
        }
    }
    abort();
}

static double read_figure(Figure figure) {
    return figure == SECONDS ? (double)clock() / CLOCKS_PER_SEC
                             : status_mib(figure == PEAK_MIB ? "VmHWM:" : "VmRSS:");
}

int main(int argc, char **argv) {
    const Habit *const lists[] = {one_thread_habits, many_thread_habits};
    for (size_t list = 0; list < sizeof lists / sizeof lists[0]; list++) {
        for (const Habit *habit = lists[list]; habit->name != NULL; habit++) {
            if (argc == 1) {
                printf("%s %s ", habit->name, habit->figure == SECONDS ? "s" : "MiB");
            } else if (strcmp(argv[1], habit->name) == 0) {
                habit->run();
                printf("%f\n", read_figure(habit->figure));
                return EXIT_SUCCESS;
            }
        }
    }
    return argc == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
