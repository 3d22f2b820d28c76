/* The malloc family, for LD_PRELOAD. A request goes to the thread's heap, as a buddy block or a
 * piece of a slab, or to a mapping of its own if it is huge. Nothing here may use stdio, which
 * allocates. */
#include "preload/heaps.h"
#include "preload/mappings.h"
#include "preload/pages.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

enum { LAZY_ZERO_BYTES = 128 << 10 /* from here on, calloc has the kernel supply the zeros */ };

_Noreturn static void die(const char *function, BuddyStatus status) {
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

/* ---- Allocating ----------------------------------------------------------------------------- */

static inline void *from_heap(Heap *heap, size_t size, bool as_piece) {
    const bool taken = lock_take(&heap->lock);
    void *const block =
        as_piece ? slabs_alloc(&heap->slabs, &heap->arena, size) : arena_alloc(&heap->arena, size);
    lock_release(&heap->lock, taken);
    return block;
}

/* A buddy block is aligned to its size. When the system has no more, another heap may have room. */
__attribute__((noinline)) static void *allocate_slowly(size_t alignment, size_t size) {
    const size_t least = size > alignment ? size : alignment;
    const bool fits_heap = least <= ARENA_MAX_BLOCK && alignment <= BUDDY_MAX_ALIGNMENT;
    void *block = NULL;
    if (fits_heap && (own_heap != NULL || adopt_heap() != NULL)) {
        block = from_heap(own_heap, least, false);
    }
    block = block != NULL ? block : mappings_alloc(alignment, size);
    for (size_t index = 0; block == NULL && fits_heap && index < heaps.count; index++) {
        block = from_heap(&heaps.all[index], least, false);
    }
    if (block == NULL) {
        errno = ENOMEM;
    }
    return block;
}

static inline void *allocate(size_t size) {
    Heap *const heap = own_heap;
    void *const block =
        heap != NULL && size <= ARENA_MAX_BLOCK ? from_heap(heap, size, suits_slab(size)) : NULL;
    return block != NULL ? block : allocate_slowly(ARENA_ALIGNMENT, size);
}

static void *allocate_aligned(size_t alignment, size_t size) {
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    return alignment <= ARENA_ALIGNMENT ? allocate(size) : allocate_slowly(alignment, size);
}

/* ---- Freeing and resizing ------------------------------------------------------------------- */

static inline BuddyStatus free_in_heap(Heap *heap, void *block) {
    BuddyStatus status = BUDDY_OK;
    const bool taken = lock_take(&heap->lock);
    const size_t size = buddy_usable_size(heap->arena.buddy, block);
    if (size == 0 || is_slab(block, size)) {
        status = slabs_free(&heap->slabs, &heap->arena, block);
    } else {
        buddy_free(heap->arena.buddy, block);
        arena_note_freed(&heap->arena, size);
    }
    lock_release(&heap->lock, taken);
    return status;
}

/* The kernel is free to put a mapping into the unused part of a heap's space. */
static inline void release(void *block, const char *function) {
    Heap *const heap = heap_of(block);
    const BuddyStatus status = heap != NULL ? free_in_heap(heap, block) : BUDDY_FOREIGN_POINTER;
    if (status != BUDDY_OK && !mappings_free(block)) {
        die(function, status);
    }
}

/* Returns the block's usable size, or 0 if it is no live block of the heap. With `resized`, it also
 * has the library resize a buddy block to `size`, if it can. */
static size_t inspect(Heap *heap, void *block, size_t size, void **resized) {
    const bool taken = lock_take(&heap->lock);
    size_t usable = buddy_usable_size(heap->arena.buddy, block);
    if (usable == 0 || is_slab(block, usable)) {
        usable = slabs_usable_size(&heap->arena, block);
    } else if (resized != NULL && size <= ARENA_MAX_BLOCK) {
        *resized = buddy_realloc(heap->arena.buddy, block, size);
        arena_note_freed(&heap->arena, size < usable / 2 ? usable - size : 0);
    }
    lock_release(&heap->lock, taken);
    return usable;
}

static size_t usable_size(void *block, size_t size, void **resized) {
    Heap *const heap = heap_of(block);
    size_t usable = heap == NULL ? 0 : inspect(heap, block, size, resized);
    if (usable == 0 && (usable = mappings_usable_size(block)) != 0 && resized != NULL &&
        size > ARENA_MAX_BLOCK / 2) {
        *resized = mappings_realloc(block, size);
    }
    return usable;
}

static void *reallocate(void *block, size_t size) {
    void *resized = NULL;
    const size_t usable = size == 0 ? 0 : usable_size(block, size, &resized);
    if (usable == 0) {
        release(block, "realloc"); /* as glibc does for size 0; a bad pointer ends here */
        return NULL;
    }
    if (resized != NULL || (size <= usable && size > usable / 2)) {
        return resized != NULL ? resized : block;
    }
    if ((resized = allocate(size)) == NULL) {
        return size <= usable ? block : NULL;
    }
    memcpy(resized, block, size < usable ? size : usable);
    release(block, "realloc");
    return resized;
}

/* ---- The interface -------------------------------------------------------------------------- */

void *pvalloc(size_t size); /* NOLINT(readability-redundant-declaration): musl has none */

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

void *malloc(size_t size) {
    return allocate(size);
}

void free(void *block) {
    if (block != NULL) {
        release(block, "free");
    }
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    char *const block = allocate(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes);
    if (block == NULL || bytes > ARENA_MAX_BLOCK) {
        return block;
    }
    /* A block this large is whole pages. */
    const bool zeroed =
        bytes >= LAZY_ZERO_BYTES && pages_discard(block, round_up(bytes, page_size()));
    return zeroed ? block : memset(block, 0, bytes);
}

void *realloc(void *block, size_t size) {
    return block == NULL ? allocate(size) : reallocate(block, size);
}

size_t malloc_usable_size(void *block) {
    return block == NULL ? 0 : usable_size(block, 0, NULL);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return allocate_aligned(alignment, size);
}

void *memalign(size_t alignment, size_t size) {
    return allocate_aligned(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    const int saved_errno = errno;
    void *const aligned = allocate_aligned(alignment < sizeof(void *) ? 0 : alignment, size);
    const int error = aligned == NULL ? errno : 0;
    if (aligned != NULL) {
        *block = aligned;
    }
    errno = saved_errno;
    return error;
}

void *valloc(size_t size) {
    return allocate_aligned(page_size(), size);
}

/* Whatever is aligned to a page here is whole pages. */
void *pvalloc(size_t size) {
    return allocate_aligned(page_size(), size);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
