#include "bench/habits/habits.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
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

double read_figure(Figure figure) {
    return figure == SECONDS ? (double)clock() / CLOCKS_PER_SEC
                             : status_mib(figure == PEAK_MIB ? "VmHWM:" : "VmRSS:");
}

void disable_call(int number, int error) {
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (unsigned)number, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | (unsigned)error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
        abort();
    }
}

const Habit *habit_at(size_t index) {
    const Habit *const lists[] = {one_thread_habits, many_thread_habits};
    for (size_t list = 0; list < sizeof lists / sizeof lists[0]; list++) {
        for (const Habit *habit = lists[list]; habit->name != NULL; habit++) {
            if (index-- == 0) {
                return habit;
            }
        }
    }
    return NULL;
}

const Habit *habit_named(const char *name) {
    size_t index = 0;
    while (habit_at(index) != NULL && strcmp(habit_at(index)->name, name) != 0) {
        index++;
    }
    return habit_at(index);
}
