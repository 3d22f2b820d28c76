/* Child processes, and what is preloaded into them. Linux only. */
#ifndef HARNESS_BASE_PROCESS_H
#define HARNESS_BASE_PROCESS_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* The absolute path of this program. */
bool own_path(char path[PATH_MAX]);

/* The path by which another process can open a file that this one holds. */
void descriptor_path(char path[PATH_MAX], int descriptor);

/* Finds a library of ours, in the checkout or where `make install` puts it, and gives a path to it
 * that LD_PRELOAD can hold. False if there is none. */
bool find_own_library(char path[PATH_MAX], const char *name);

/* Returns the child's wait status. A signal that is caught meanwhile is passed on to the child. */
int wait_for_child(pid_t child);

#endif
