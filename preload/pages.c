#include "preload/pages.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

static void *map(void *hint, size_t size) {
    void *const start =
        mmap(hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return start == MAP_FAILED ? NULL : start;
}

void *pages_map(size_t size) {
    return map(NULL, size);
}

/* The kernel takes the hint whenever the range is vacant. */
bool pages_map_at(void *start, size_t size) {
    void *const mapped = size == 0 ? start : map(start, size);
    if (mapped != NULL && mapped != start) {
        pages_unmap(mapped, size);
    }
    return mapped == start;
}

void pages_prefer_huge(void *start, size_t size) {
    madvise(start, size, MADV_HUGEPAGE);
}

void pages_unmap(void *start, size_t size) {
    const int saved_errno = errno;
    if (size != 0) {
        munmap(start, size);
    }
    errno = saved_errno;
}

bool pages_discard(void *start, size_t size) {
    const int saved_errno = errno;
    const size_t lead = round_up((uintptr_t)start, page_size()) - (uintptr_t)start;
    const size_t length = size < lead ? 0 : (size - lead) & ~(page_size() - 1);
    const bool done = length == 0 || madvise((char *)start + lead, length, MADV_DONTNEED) == 0;
    errno = saved_errno;
    return done;
}
