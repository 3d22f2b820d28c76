/* Preloaded by `memtest --record`: passes each call on to the next malloc, and notes it in the
 * ring. */
#include "harness/record/ring.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { DOZE_NS = 50000 };

static struct {
    void *(*malloc)(size_t size);
    void (*free)(void *block);
    void *(*calloc)(size_t count, size_t size);
    void *(*realloc)(void *block, size_t size);
    void *(*aligned_alloc)(size_t alignment, size_t size);
    void *(*memalign)(size_t alignment, size_t size);
    int (*posix_memalign)(void **block, size_t alignment, size_t size);
    void *(*valloc)(size_t size);
    void *(*pvalloc)(size_t size);
} next;

/* In a page that every kind of fork wipes, so that a child starts with no ring and a free lock. */
typedef struct Recording {
    Ring *_Atomic ring;
    pthread_mutex_t lock; /* all zeros is an unlocked one */
} Recording;

static Recording *recording;
static bool started;

/* Set during a call, so that a realloc that calls malloc is noted only once. With any other model
 * of thread-local storage, a thread's first access to it may call malloc. */
static _Thread_local __attribute__((tls_model("initial-exec"))) bool inside;

/* Unlike nanosleep, this keeps errno, and the thread cannot be cancelled in it. */
static void doze(void) {
    const int saved_errno = errno;
    syscall(SYS_nanosleep, &(struct timespec){0, DOZE_NS}, NULL);
    errno = saved_errno;
}

/* Waits while the ring is full, unless memtest is gone. */
static void put(Ring *ring, Call call) {
    const uint64_t written = atomic_load_explicit(&ring->written, memory_order_relaxed);
    while (written - atomic_load_explicit(&ring->read, memory_order_acquire) == RING_CALLS) {
        if (getppid() != ring->reader) {
            recording->ring = NULL;
            return;
        }
        doze();
    }
    ring->calls[written % RING_CALLS] = call;
    atomic_store_explicit(&ring->written, written + 1, memory_order_release);
}

static void attach(void) {
    const char *const path = getenv(RING_VARIABLE);
    const int file = path == NULL ? -1 : open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file < 0) {
        return;
    }
    const int access = PROT_READ | PROT_WRITE;
    Ring *const ring = lseek(file, 0, SEEK_END) != sizeof(Ring)
                           ? MAP_FAILED
                           : mmap(NULL, sizeof(Ring), access, MAP_SHARED, file, 0);
    close(file);
    if (ring == MAP_FAILED) {
        return;
    }
    Recording *const page = ring->writer != getpid() ? MAP_FAILED
                                                     : mmap(NULL, sizeof *page, access,
                                                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED || madvise(page, sizeof *page, MADV_WIPEONFORK) != 0) {
        munmap(ring, sizeof(Ring));
        return;
    }
    strncpy(ring->program, program_invocation_short_name, PROGRAM_NAME_BYTES - 1);
    page->ring = ring;
    recording = page;
    put(ring, (Call){0, 0, 0});
}

#define FIND(name) memcpy(&next.name, &(void *){dlsym(RTLD_NEXT, #name)}, sizeof(void *))

/* Another library's constructor may allocate before this one has run. */
__attribute__((constructor)) static void start(void) {
    if (started) {
        return;
    }
    const int saved_errno = errno;
    started = true;
    FIND(malloc), FIND(free), FIND(calloc), FIND(realloc), FIND(aligned_alloc), FIND(memalign);
    FIND(posix_memalign), FIND(valloc), FIND(pvalloc);
    attach();
    errno = saved_errno;
}

/* Returns NULL if this call is not to be noted. The lock covers the call itself, so an address is
 * never noted as taken before it is noted as freed. */
static Ring *enter(void) {
    start();
    Ring *const ring = inside || recording == NULL ? NULL : recording->ring;
    if (ring != NULL) {
        inside = true;
        pthread_mutex_lock(&recording->lock);
    }
    return ring;
}

static void *leave(Ring *ring, uintptr_t old_block, void *new_block, size_t size) {
    if (ring != NULL) {
        if (old_block != 0 || new_block != NULL) {
            put(ring, (Call){old_block, (uintptr_t)new_block, size});
        }
        pthread_mutex_unlock(&recording->lock);
        inside = false;
    }
    return new_block;
}

void *pvalloc(size_t size); /* NOLINT(readability-redundant-declaration): musl has none */

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

void *malloc(size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.malloc(size), size);
}

void free(void *block) {
    Ring *const ring = enter();
    const uintptr_t address = (uintptr_t)block;
    next.free(block);
    leave(ring, address, NULL, 0);
}

/* An older dlsym calls this, and copes with NULL. */
void *calloc(size_t count, size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.calloc == NULL ? NULL : next.calloc(count, size), count * size);
}

void *realloc(void *block, size_t size) {
    Ring *const ring = enter();
    const uintptr_t address = (uintptr_t)block;
    void *const moved = next.realloc(block, size);
    return leave(ring, moved != NULL || size == 0 ? address : 0, moved, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.aligned_alloc(alignment, size), size);
}

void *memalign(size_t alignment, size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.memalign(alignment, size), size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    Ring *const ring = enter();
    const int error = next.posix_memalign(block, alignment, size);
    leave(ring, 0, error == 0 ? *block : NULL, size);
    return error;
}

void *valloc(size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.valloc(size), size);
}

void *pvalloc(size_t size) {
    Ring *const ring = enter();
    return leave(ring, 0, next.pvalloc(size), size);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
