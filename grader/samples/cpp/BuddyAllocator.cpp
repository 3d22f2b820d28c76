#include "BuddyAllocator.h"

#include <iostream>

static const int header_size = sizeof(BlockHeader);

BuddyAllocator::BuddyAllocator(int basic_block_size, int total_memory_length)
    : basic(basic_block_size), total(basic_block_size) {
    while (total < total_memory_length) {
        total *= 2;
    }
    arena = new char[total];
    release(0, total);
}

BuddyAllocator::~BuddyAllocator() {
    delete[] arena;
}

BlockHeader *BuddyAllocator::at(int offset) {
    return reinterpret_cast<BlockHeader *>(arena + offset);
}

void BuddyAllocator::release(int offset, int size) {
    at(offset)->size = size;
    lists[size].insert(at(offset));
}

char *BuddyAllocator::alloc(int length) {
    std::cout << "alloc " << length << std::endl;
    int size = basic;
    while (size <= total && (size - header_size < length || lists[size].first() == nullptr)) {
        size *= 2;
    }
    if (size > total) {
        return nullptr;
    }
    int offset = static_cast<int>(reinterpret_cast<char *>(lists[size].first()) - arena);
    lists[size].remove(at(offset));
    while (size > basic && size / 2 - header_size >= length) {
        size /= 2;
        release(offset, size);
        offset += size;
    }
    *at(offset) = BlockHeader{nullptr, nullptr, size, false};
    return arena + offset + header_size;
}

int BuddyAllocator::free(char *address) { // NOLINT(readability-non-const-parameter)
    int offset = static_cast<int>(address - header_size - arena);
    int size = at(offset)->size;
    for (; size < total && at(offset ^ size)->is_free && at(offset ^ size)->size == size;
         size *= 2) {
        lists[size].remove(at(offset ^ size));
        offset &= ~size;
    }
    release(offset, size);
    return 0;
}
