// A sound textbook allocator in the course's form. It has a 24-byte header, hands out the upper
// half first, rounds the arena up to a power of two, and prints as it goes.
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

#include <map>

struct BlockHeader {
    BlockHeader *next, *prev;
    int size;
    bool is_free;
};

class LinkedList {
  public:
    BlockHeader *first() const;
    void insert(BlockHeader *block);
    void remove(BlockHeader *block);

  private:
    BlockHeader *head = nullptr;
};

class BuddyAllocator {
  public:
    BuddyAllocator(int basic_block_size, int total_memory_length);
    ~BuddyAllocator();
    char *alloc(int length);
    int free(char *address);

  private:
    void release(int offset, int size);
    BlockHeader *at(int offset);

    int basic, total;
    char *arena;
    std::map<int, LinkedList> lists;
};

#endif
