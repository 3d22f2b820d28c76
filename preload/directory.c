#include "preload/directory.h"

Leaf *_Atomic directory[1 << ROOT_BITS];

static Leaf *_Atomic spare;

Leaf *directory_reserve(void) {
    Leaf *const leaf = atomic_exchange(&spare, NULL);
    return leaf != NULL ? leaf : pages_map(sizeof(Leaf), 1);
}

Entry *directory_enter(const void *address, Leaf *reserved) {
    Leaf *none = NULL;
    const uint64_t stretch = (uintptr_t)address >> SEGMENT_SHIFT;
    if (address == NULL ||
        !atomic_compare_exchange_strong(&directory[stretch >> LEAF_BITS], &none, reserved)) {
        Leaf *const surplus = atomic_exchange(&spare, reserved);
        pages_unmap(surplus, surplus == NULL ? 0 : sizeof(Leaf));
    }
    return address == NULL ? NULL : directory_find(address);
}
