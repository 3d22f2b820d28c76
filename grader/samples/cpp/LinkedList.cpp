#include "BuddyAllocator.h"

BlockHeader *LinkedList::first() const {
    return head;
}

void LinkedList::insert(BlockHeader *block) {
    block->is_free = true;
    block->prev = nullptr;
    block->next = head;
    if (head != nullptr) {
        head->prev = block;
    }
    head = block;
}

void LinkedList::remove(BlockHeader *block) {
    block->is_free = false;
    (block->prev != nullptr ? block->prev->next : head) = block->next;
    if (block->next != nullptr) {
        block->next->prev = block->prev;
    }
}
