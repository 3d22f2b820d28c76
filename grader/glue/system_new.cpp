// new and delete, by way of the malloc and free in system.c.
extern "C" {
#include "grader/glue/system.h"
}

#include <cstdlib>
#include <new>

static void *take(Family family, std::size_t size, std::align_val_t alignment = {}) {
    subject_system.family = family;
    const auto multiple = static_cast<std::size_t>(alignment);
    void *const block = multiple == 0 ? std::malloc(size) : aligned_alloc(multiple, size);
    subject_system.family = FAMILY_MALLOC;
    return block;
}

static void give(Family family, void *block) {
    subject_system.family = family;
    std::free(block);
    subject_system.family = FAMILY_MALLOC;
}

static void *or_throw(void *block) {
    if (block == nullptr) {
        throw std::bad_alloc();
    }
    return block;
}

// Defines the overloads of either new and delete, or new[] and delete[].
#define OPERATORS(family, NEW, DELETE)                                                             \
    void *operator NEW(std::size_t size) {                                                         \
        return or_throw(take(family, size));                                                       \
    }                                                                                              \
    void *operator NEW(std::size_t size, std::align_val_t alignment) {                             \
        return or_throw(take(family, size, alignment));                                            \
    }                                                                                              \
    void *operator NEW(std::size_t size, const std::nothrow_t &) noexcept {                        \
        return take(family, size);                                                                 \
    }                                                                                              \
    void operator DELETE(void *block) noexcept {                                                   \
        give(family, block);                                                                       \
    }                                                                                              \
    void operator DELETE(void *block, std::size_t) noexcept {                                      \
        give(family, block);                                                                       \
    }                                                                                              \
    void operator DELETE(void *block, std::align_val_t) noexcept {                                 \
        give(family, block);                                                                       \
    }                                                                                              \
    void operator DELETE(void *block, std::size_t, std::align_val_t) noexcept {                    \
        give(family, block);                                                                       \
    }

OPERATORS(FAMILY_NEW, new, delete)
OPERATORS(FAMILY_NEW_ARRAY, new[], delete[])
