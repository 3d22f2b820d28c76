#include "preload/layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

/* Uses a raw system call: fprintf may allocate, and write lets the thread be cancelled. */
void die(const char *function, const char *cause) {
    char line[200];
    snprintf(line, sizeof line, "buddy-malloc: %s(): %s\n", function, cause);
    syscall(SYS_write, STDERR_FILENO, line, strlen(line));
    abort();
}
