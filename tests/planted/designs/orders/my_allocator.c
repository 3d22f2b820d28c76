/* A correct solution to the older edition. It has static data, keeps a size as an order, appends to
 * lists that have a tail, and splits and merges by recursion. */
#include <stdlib.h>

enum { ORDERS = 32 };

typedef struct Node {
    short order;
    char used;
    struct Node *before, *after;
} Node;

static char *memory;
static size_t unit;
static int top;
static Node *heads[ORDERS], *tails[ORDERS];

static void append(Node *node, int order) {
    node->order = (short)order;
    node->used = 0;
    node->after = NULL;
    node->before = tails[order];
    if (tails[order] != NULL) {
        tails[order]->after = node;
    } else {
        heads[order] = node;
    }
    tails[order] = node;
}

static void detach(Node *node) {
    if (node->before != NULL) {
        node->before->after = node->after;
    } else {
        heads[node->order] = node->after;
    }
    if (node->after != NULL) {
        node->after->before = node->before;
    } else {
        tails[node->order] = node->before;
    }
}

static int order_of(size_t bytes) {
    int order = 0;
    while (unit << order < bytes) {
        order++;
    }
    return order;
}

static Node *obtain(int order) { /* NOLINT(misc-no-recursion) */
    if (order > top) {
        return NULL;
    }
    Node *node = heads[order];
    if (node != NULL) {
        detach(node);
        return node;
    }
    node = obtain(order + 1);
    if (node != NULL) {
        append((Node *)((char *)node + (unit << order)), order);
    }
    return node;
}

static void restore(Node *node, int order) { /* NOLINT(misc-no-recursion) */
    Node *buddy = (Node *)(memory + (((char *)node - memory) ^ (unit << order)));
    if (order < top && !buddy->used && buddy->order == order) {
        detach(buddy);
        restore(buddy < node ? buddy : node, order + 1);
    } else {
        append(node, order);
    }
}

unsigned init_allocator(unsigned basic_block_size, unsigned length) {
    unit = basic_block_size;
    top = order_of(length);
    memory = malloc(unit << top);
    append((Node *)memory, top);
    return length;
}

int release_allocator(void) {
    free(memory);
    return 0;
}

void *my_malloc(unsigned length) {
    int order = order_of(length + sizeof(Node));
    Node *node = obtain(order);
    if (node == NULL) {
        return NULL;
    }
    node->order = (short)order;
    node->used = 1;
    return node + 1;
}

int my_free(void *block) {
    Node *node = (Node *)block - 1;
    restore(node, node->order);
    return 0;
}
