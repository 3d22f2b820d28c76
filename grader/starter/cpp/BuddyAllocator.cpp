#include "BuddyAllocator.h"

// NOLINTBEGIN: these bodies are yours to write

void LinkedList::insert(BlockHeader *block) {
    // TODO 1: add the block to this list.
    (void)block;
}

void LinkedList::remove(BlockHeader *block) {
    // TODO 2: take the block out of this list, wherever it stands.
    (void)block;
}

BuddyAllocator::BuddyAllocator(int basic_block_size, int total_memory_length)
    : basic_block_size(basic_block_size), total_memory_length(total_memory_length) {
    // TODO 1: take the arena, and put it on the free lists.
}

char *BuddyAllocator::alloc(int length) {
    // TODO 2: find the smallest free block that is large enough, and split it down to size.
    (void)length;
    return nullptr;
}

int BuddyAllocator::free(char *address) {
    // TODO 3: merge the block with its buddy while that is free and whole, then list it.
    (void)address;
    return 0;
}

BuddyAllocator::~BuddyAllocator() {
    // TODO 4: give the arena back.
}

// NOLINTEND
