/* Child processes. */
#ifndef HARNESS_BASE_PROCESS_H
#define HARNESS_BASE_PROCESS_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* The absolute path of this program. */
bool own_path(char path[PATH_MAX]);

/* Returns the child's wait status. A signal that is caught meanwhile is passed on to the child. */
int wait_for_child(pid_t child);

#endif
