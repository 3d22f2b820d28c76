#include "preload/layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

/* fprintf may allocate, and in write the thread could be cancelled before it aborts. */
void die(const char *function, const char *cause) {
    char line[200];
    snprintf(line, sizeof line, "buddy-malloc: %s(): %s\n", function, cause);
    syscall(SYS_write, STDERR_FILENO, line, strlen(line));
    abort();
}
