#include "harness/base/process.h"

#include "harness/base/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

bool own_path(char path[PATH_MAX]) {
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - 1);
    path[length < 0 ? 0 : length] = '\0';
    return length > 0;
}

void descriptor_path(char path[PATH_MAX], int descriptor) {
    snprintf(path, PATH_MAX, "/proc/%d/fd/%d", (int)getpid(), descriptor);
}

bool find_own_library(char path[PATH_MAX], const char *name) {
    static const char *const folders[] = {"build", "../lib/memtest", ".", "../lib", ".."};
    char program[PATH_MAX];
    const int folder_length = own_path(program) ? (int)(strrchr(program, '/') - program) : 0;
    for (size_t index = 0; index < sizeof folders / sizeof *folders; index++) {
        snprintf(path, PATH_MAX, "%.*s/%s/%s", folder_length, program, folders[index], name);
        if (access(path, R_OK) == 0) {
            if (strpbrk(path, " :$") != NULL) { /* LD_PRELOAD cannot quote these */
                descriptor_path(path, open(path, O_RDONLY));
            }
            return true;
        }
    }
    return false;
}

int wait_for_child(pid_t child) {
    int status = -1;
    do {
        if (interrupted()) {
            kill(child, caught_signal);
        }
    } while (waitpid(child, &status, 0) < 0 && errno == EINTR);
    return status;
}
