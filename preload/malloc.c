/* The malloc family under its public names, for LD_PRELOAD. */
#include "preload/blocks.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

/* NOLINTBEGIN(readability-redundant-declaration): not every C library declares these */
void free_sized(void *block, size_t size);
void free_aligned_sized(void *block, size_t alignment, size_t size);
/* NOLINTEND(readability-redundant-declaration) */

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

void *malloc(size_t size) {
    return block_alloc(size);
}

void free(void *block) {
    block_free(block);
}

void free_sized(void *block, size_t size) {
    (void)size;
    block_free(block);
}

void free_aligned_sized(void *block, size_t alignment, size_t size) {
    (void)alignment, (void)size;
    block_free(block);
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    return block_alloc_zeroed(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes);
}

void *realloc(void *block, size_t size) {
    if (block == NULL) {
        return block_alloc(size);
    }
    if (size == 0) { /* as glibc does */
        block_free(block);
        return NULL;
    }
    return block_resize(block, size);
}

size_t malloc_usable_size(void *block) {
    return block_usable_size(block);
}

void *aligned_alloc(size_t alignment, size_t size) {
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    return block_alloc_aligned(alignment, size);
}

/* An alignment too large to round up wraps to 0, which is refused. */
void *memalign(size_t alignment, size_t size) {
    size_t rounded = MIN_PIECE;
    while (rounded != 0 && rounded < alignment) {
        rounded *= 2;
    }
    return aligned_alloc(rounded, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    const int saved_errno = errno;
    void *const aligned = aligned_alloc(alignment < sizeof(void *) ? 0 : alignment, size);
    const int error = aligned == NULL ? errno : 0;
    if (aligned != NULL) {
        *block = aligned;
    }
    errno = saved_errno;
    return error;
}

void *valloc(size_t size) {
    return block_alloc_aligned(system_page_bytes(), size);
}

/* A page-aligned block here always has whole pages, so pvalloc can be the same as valloc. */
void *pvalloc(size_t size) __attribute__((alias("valloc")));

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
