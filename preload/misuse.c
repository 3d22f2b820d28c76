#include "preload/misuse.h"

#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* Without stdio, which allocates. */
void die(const char *function, BuddyStatus status) {
    const char *const texts[] = {"buddy-malloc: ",
                                 function,
                                 "(): ",
                                 status == BUDDY_DOUBLE_FREE ? "" : "invalid pointer: ",
                                 buddy_status_text(status),
                                 status == BUDDY_FOREIGN_POINTER ? ", or a double free\n" : "\n"};
    struct iovec parts[sizeof texts / sizeof *texts];
    for (size_t index = 0; index < sizeof texts / sizeof *texts; index++) {
        parts[index] = (struct iovec){(char *)texts[index], strlen(texts[index])};
    }
    (void)!writev(STDERR_FILENO, parts, sizeof texts / sizeof *texts);
    abort();
}
