#include "preload/pages.h"

#include <errno.h>
#include <string.h>

bool pages_advise(void *start, size_t size, int advice) {
    const int saved_errno = errno;
    const bool done = madvise(start, size, advice) == 0;
    errno = saved_errno;
    return done;
}

void *pages_map(size_t size) {
    const int saved_errno = errno;
    void *const start =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    return start == MAP_FAILED ? NULL : start;
}

void *pages_remap(void *start, size_t size, size_t new_size) {
    const int saved_errno = errno;
    void *const moved = mremap(start, size, new_size, MREMAP_MAYMOVE);
    errno = saved_errno;
    return moved == MAP_FAILED ? NULL : moved;
}

/* munmap fails if a hole would exceed the limit on mappings. We then give back just the memory. */
void pages_unmap(void *start, size_t size) {
    const int saved_errno = errno;
    if (start != NULL && munmap(start, size) != 0) {
        pages_advise(start, size, MADV_DONTNEED);
    }
    errno = saved_errno;
}

/* The kernel refuses to discard locked pages, and some emulators report success and do nothing. So
 * we mark the first byte, until we have once seen such a mark disappear. */
void pages_discard(void *start, size_t size) {
    static bool discarding_works;
    const size_t lead = round_up((uintptr_t)start, system_page_bytes()) - (uintptr_t)start;
    const size_t length = excess_of(size, lead) & ~(system_page_bytes() - 1);
    char *const first = (char *)start + lead;
    if (length == 0) {
        return;
    }
    if (!discarding_works) {
        *first = 1;
    }
    if (pages_advise(first, length, MADV_DONTNEED) && (discarding_works || *first == 0)) {
        discarding_works = true;
    } else {
        memset(first, 0, length);
    }
}
