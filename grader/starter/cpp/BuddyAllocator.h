// A buddy-system memory allocator. Fill in these classes here and in BuddyAllocator.cpp.
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

// Lies at the start of each block. It may have 64 bytes at most.
class BlockHeader {
  public:
    // TODO 1: what you need to know of a block, and its link in a free list.
};

// The free blocks of one size.
class LinkedList {
  public:
    void insert(BlockHeader *block);
    void remove(BlockHeader *block);

    BlockHeader *head = nullptr;
};

class BuddyAllocator {
  public:
    // Takes one arena with new or malloc. Every block will be the basic block size times a power of
    // two. The memory size need not be a power of two, and all of it must be usable; you may round
    // it up.
    BuddyAllocator(int basic_block_size, int total_memory_length);

    // Gives the arena back to the system.
    ~BuddyAllocator();

    // Returns `length` usable bytes at a multiple of 8, or nullptr if there is no room. They lie in
    // the smallest block that holds them and the header.
    char *alloc(int length);

    // Frees what alloc returned, and merges the block with its buddies while they are free.
    // Returns 0.
    int free(char *address);

  private:
    int basic_block_size;
    int total_memory_length;
    // TODO 1: the arena, and a LinkedList for each block size.
};

#endif
