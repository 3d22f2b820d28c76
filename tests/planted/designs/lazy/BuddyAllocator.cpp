#include "BuddyAllocator.h"

void FreeList::push(BlockHeader *block) {
    block->available = true;
    block->next = head;
    head = block;
}

void FreeList::erase(BlockHeader *block) {
    BlockHeader **link = &head;
    while (*link != block) {
        link = &(*link)->next;
    }
    *link = block->next;
    block->available = false;
}

BuddyAllocator::BuddyAllocator(int basic_block_size, int total_memory_length) {
    basic = basic_block_size;
    levels.resize(level_of(total_memory_length) + 1);
    total = basic << (levels.size() - 1);
    start = new char[total];
    BlockHeader *whole = reinterpret_cast<BlockHeader *>(start);
    whole->bytes = total;
    levels.back().push(whole);
}

BuddyAllocator::~BuddyAllocator() {
    delete[] start;
}

unsigned BuddyAllocator::level_of(long bytes) const {
    unsigned level = 0;
    while (basic << level < bytes) {
        level++;
    }
    return level;
}

BlockHeader *BuddyAllocator::find(unsigned level) {
    while (level < levels.size() && levels[level].head == nullptr) {
        level++;
    }
    return level < levels.size() ? levels[level].head : nullptr;
}

void BuddyAllocator::merge_all() {
    for (long offset = 0; offset < total;) {
        BlockHeader *block = reinterpret_cast<BlockHeader *>(start + offset);
        BlockHeader *lower = reinterpret_cast<BlockHeader *>(start + (offset & ~block->bytes));
        if (lower != block && lower->available && block->available &&
            lower->bytes == block->bytes) {
            levels[level_of(block->bytes)].erase(block);
            levels[level_of(block->bytes)].erase(lower);
            offset -= lower->bytes;
            lower->bytes *= 2;
            levels[level_of(lower->bytes)].push(lower);
        } else {
            offset += block->bytes;
        }
    }
}

char *BuddyAllocator::alloc(int length) {
    unsigned wanted = level_of(length + static_cast<long>(sizeof(BlockHeader)));
    if (find(wanted) == nullptr) {
        merge_all();
    }
    BlockHeader *block = find(wanted);
    if (block == nullptr) {
        return nullptr;
    }
    levels[level_of(block->bytes)].erase(block);
    while (block->bytes > basic << wanted) {
        block->bytes /= 2;
        char *middle = reinterpret_cast<char *>(block) + block->bytes;
        BlockHeader *upper = reinterpret_cast<BlockHeader *>(middle);
        upper->bytes = block->bytes;
        levels[level_of(upper->bytes)].push(upper);
    }
    return reinterpret_cast<char *>(block + 1);
}

int BuddyAllocator::free(char *address) {
    BlockHeader *block = reinterpret_cast<BlockHeader *>(address) - 1;
    levels[level_of(block->bytes)].push(block);
    return 0;
}
