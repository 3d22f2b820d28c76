// new and delete, by way of the malloc and free in system.c.
#include <cstdlib>
#include <new>

static void *or_throw(void *block) {
    if (block == nullptr) {
        throw std::bad_alloc();
    }
    return block;
}

// Defines one of the two families: that for objects, or that for arrays.
#define FAMILY(NEW, DELETE)                                                                        \
    void *operator NEW(std::size_t size) {                                                         \
        return or_throw(std::malloc(size));                                                        \
    }                                                                                              \
    void *operator NEW(std::size_t size, std::align_val_t alignment) {                             \
        return or_throw(aligned_alloc(static_cast<std::size_t>(alignment), size));                 \
    }                                                                                              \
    void *operator NEW(std::size_t size, const std::nothrow_t &) noexcept {                        \
        return std::malloc(size);                                                                  \
    }                                                                                              \
    void operator DELETE(void *block) noexcept {                                                   \
        std::free(block);                                                                          \
    }                                                                                              \
    void operator DELETE(void *block, std::size_t) noexcept {                                      \
        std::free(block);                                                                          \
    }                                                                                              \
    void operator DELETE(void *block, std::align_val_t) noexcept {                                 \
        std::free(block);                                                                          \
    }                                                                                              \
    void operator DELETE(void *block, std::size_t, std::align_val_t) noexcept {                    \
        std::free(block);                                                                          \
    }

FAMILY(new, delete)
FAMILY(new[], delete[])
