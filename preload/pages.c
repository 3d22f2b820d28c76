#include "preload/pages.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

size_t system_page_bytes(void) {
    return (size_t)getpagesize();
}

static bool advise(void *start, size_t size, int advice) {
    const int saved_errno = errno;
    const bool done = madvise(start, size, advice) == 0;
    errno = saved_errno;
    return done;
}

/* The kernel maps downwards, so keeping the highest aligned part lets mappings adjoin. It then
 * counts them as one against its limit on their number. */
void *pages_map(size_t size, size_t alignment) {
    const size_t slack = alignment > system_page_bytes() ? alignment : 0;
    const int saved_errno = errno;
    size = round_up(size, system_page_bytes());
    char *const start = size > SIZE_MAX - slack ? MAP_FAILED
                                                : mmap(NULL, size + slack, PROT_READ | PROT_WRITE,
                                                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    if (start == MAP_FAILED) {
        return NULL;
    }
    const size_t lead = slack == 0 ? 0 : slack - (uintptr_t)start % alignment;
    pages_unmap(start, lead);
    pages_unmap(start + lead + size, slack - lead);
    return start + lead;
}

void *pages_remap(void *start, size_t size, size_t new_size) {
    const int saved_errno = errno;
    void *const moved = mremap(start, size, new_size, MREMAP_MAYMOVE);
    errno = saved_errno;
    return moved == MAP_FAILED ? NULL : moved;
}

/* At its limit on the number of mappings, the kernel refuses to cut a hole in one. */
void pages_unmap(void *start, size_t size) {
    const int saved_errno = errno;
    if (size != 0 && munmap(start, size) != 0) {
        advise(start, size, MADV_DONTNEED);
    }
    errno = saved_errno;
}

/* The kernel refuses to discard locked pages. */
void pages_discard(void *start, size_t size) {
    const size_t lead = round_up((uintptr_t)start, system_page_bytes()) - (uintptr_t)start;
    const size_t length = size < lead ? 0 : (size - lead) & ~(system_page_bytes() - 1);
    if (length != 0 && !advise((char *)start + lead, length, MADV_DONTNEED)) {
        memset((char *)start + lead, 0, length);
    }
}

void pages_allow_huge(void *start, size_t size, bool allowed) {
    advise(start, size, allowed ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}
