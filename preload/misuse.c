#include "preload/layout.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* Without stdio, which allocates. */
void die(const char *function, Misuse misuse) {
    static const char *const causes[] = {
        [MISUSE_FOREIGN] = "invalid pointer: pointer not from this allocator, or a double free\n",
        [MISUSE_INTERIOR] = "invalid pointer: pointer into the middle of a block\n",
        [MISUSE_DOUBLE_FREE] = "double free\n"};
    const char *const texts[] = {"buddy-malloc: ", function, "(): ", causes[misuse]};
    struct iovec parts[sizeof texts / sizeof *texts];
    for (size_t index = 0; index < sizeof texts / sizeof *texts; index++) {
        parts[index] = (struct iovec){(char *)texts[index], strlen(texts[index])};
    }
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    (void)!writev(STDERR_FILENO, parts, sizeof texts / sizeof *texts);
    abort();
}
