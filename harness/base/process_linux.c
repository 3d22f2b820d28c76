#include "harness/base/process.h"

#include "harness/base/signals.h"

#include <errno.h>
#include <sys/wait.h>
#include <unistd.h>

bool own_path(char path[PATH_MAX]) {
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - 1);
    path[length < 0 ? 0 : length] = '\0';
    return length > 0;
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
