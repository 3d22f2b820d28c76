/* A breadth-first search of every state that a small arena can reach. From each state it makes
 * every call against the model, until no call leads anywhere new. */
#include "tests/library/fixture.h"
#include "tests/library/internals.h"
#include "tests/library/model.h"

enum { BLOCK = 16, MAX_STATES = 1 << 18, MAX_OPS = 128, MAX_PATH = 64 };

typedef struct Search {
    const Library *library;
    bool eager;
    bool ranges;          /* reserve, release and resize too */
    unsigned defer_limit; /* 0 for the real one; a lower one gives it a bitmap */
    size_t blocks;
    size_t misalignment;
    size_t pinned; /* bytes before those blocks that stay live */
} Search;

/* A state is stored as the call that first reached it, and is rebuilt by replaying its path. */
typedef struct State {
    size_t parent;
    Op op;
} State;

static State states[MAX_STATES];
static uint64_t seen[2 * MAX_STATES];
static Model model;

static bool is_new(uint64_t key) {
    size_t slot = (size_t)(key % (uint64_t)COUNT(seen));
    while (seen[slot] != 0 && seen[slot] != key) {
        slot = (slot + 1) % COUNT(seen);
    }
    const bool fresh = seen[slot] == 0;
    seen[slot] = key;
    return fresh;
}

static void rebuild(const Search *search, size_t state) {
    const size_t arena_size = search->pinned + search->blocks * BLOCK;
    const size_t size =
        search->library == &exact_library ? exact_buffer_size(arena_size) : arena_size;
    REQUIRE(model_start(&model, (Setup){search->library, search->eager, false, BLOCK,
                                        search->misalignment, size, false, search->defer_limit}));
    if (search->pinned != 0) {
        model_apply(&model, (Op){OP_ALLOC, 0, search->pinned});
    }
    Op path[MAX_PATH];
    size_t length = 0;
    for (; state != 0; state = states[state].parent) {
        REQUIRE(length < MAX_PATH);
        path[length++] = states[state].op;
    }
    while (length > 0) {
        model_apply(&model, path[--length]);
    }
}

static size_t list_ops(const Search *search, Op ops[MAX_OPS]) {
    const size_t end = search->blocks * BLOCK;
    size_t count = 0;
    ops[count++] = (Op){OP_REPORT, 0, 0};
    for (size_t at = 0; at < end; at += BLOCK) {
        ops[count++] = (Op){OP_FREE, search->pinned + at, 0};
        for (size_t size = BLOCK; size <= end;
             size = search->library->shape_for(&model, size + 1, 1).size) {
            ops[count++] = (Op){OP_REALLOC, search->pinned + at, size};
            if (at == 0) {
                ops[count++] = (Op){OP_ALLOC, 0, size};
            }
        }
        for (size_t size = BLOCK; search->ranges && at + size <= end; size += BLOCK) {
            ops[count++] = (Op){OP_RESERVE, at, size};
            ops[count++] = (Op){OP_RELEASE, at, size};
        }
        if (search->ranges) {
            ops[count++] = (Op){OP_RESIZE, 0, at + BLOCK};
        }
    }
    return count;
}

/* The exact allocator's blocks lie across two words of its table. */
static const Search searches[] = {
    {&buddy_library, true, false, 0, 8, 0},
    {&buddy_library, true, true, 0, 6, BLOCK},
    {&buddy_library, false, false, 0, 6, 0},
    {&buddy_library, false, false, 2, 6, BLOCK},
    {&buddy_library, false, true, 0, 4, 0},
    {&buddy_library, false, true, 1, 4, BLOCK},
    {&exact_library, true, false, 0, 7, 0, 61 * BLOCK},
    {&exact_library, false, false, 0, 5, 3, 62 * BLOCK},
};

static uint64_t fingerprint(void) {
    return model.library == &exact_library ? exact_fingerprint(model.allocator)
                                           : buddy_fingerprint(model.allocator);
}

LOOP_TEST(every_reachable_state_agrees_with_the_model, COUNT(searches)) {
    const Search *const search = &searches[_i];
    Op ops[MAX_OPS];
    size_t state_count = 1;
    memset(seen, 0, sizeof seen);
    rebuild(search, 0);
    const size_t op_count = list_ops(search, ops);
    is_new(fingerprint());
    for (size_t state = 0; state < state_count; state++) {
        rebuild(search, state);
        const uint64_t key = fingerprint();
        for (size_t op = 0; op < op_count; op++) {
            model_apply(&model, ops[op]);
            model_compare(&model);
            const uint64_t next = fingerprint();
            if (is_new(next)) {
                REQUIRE(state_count < MAX_STATES);
                states[state_count++] = (State){state, ops[op]};
            }
            if (next != key) {
                rebuild(search, state);
            }
        }
    }
    /* Any subset of the basic blocks can be live, so there are more states than subsets. */
    ck_assert_uint_gt(state_count, (size_t)1 << search->blocks);
}
