// A correct solution that merges only when a request finds no block. Its lists are in a vector.
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

#include <vector>

struct BlockHeader {
    long bytes;
    bool available;
    BlockHeader *next;
};

struct FreeList {
    BlockHeader *head = nullptr;
    void push(BlockHeader *block);
    void erase(BlockHeader *block);
};

class BuddyAllocator {
  public:
    BuddyAllocator(int basic_block_size, int total_memory_length);
    ~BuddyAllocator();
    char *alloc(int length);
    int free(char *address);

  private:
    unsigned level_of(long bytes) const;
    BlockHeader *find(unsigned level);
    void merge_all();

    long basic, total;
    char *start;
    std::vector<FreeList> levels;
};

#endif
