#include "grader/native/rubric/trial.h"

#include "grader/native/host/capture.h"
#include "grader/native/rubric/reach.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_BLOCKS = 1 << 16 };

/* A copy's test takes microseconds, and an allocator that hangs is met in many of them. */
enum { COPY_MICROSECONDS = 100000 };

unsigned allowances;
Random dice;
Sizes sizes;
Block *listed[MAX_LIVE];

static size_t live_count;
static bool asks_only_with_room;

/* ---- Telling the student -------------------------------------------------------------------- */

void plan(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(watch->plan, TEXT_BYTES, format, arguments);
    va_end(arguments);
}

void skip(const char *reason) {
    plan("%s", reason);
    conclude(VERDICT_SKIPPED);
}

void fail_test(const char *expected, const char *got_format, ...) {
    va_list arguments;
    va_start(arguments, got_format);
    vsnprintf(watch->got, TEXT_BYTES, got_format, arguments);
    va_end(arguments);
    snprintf(watch->expected, TEXT_BYTES, "%s", expected);
    conclude(VERDICT_OTHER);
}

/* ---- The arena ------------------------------------------------------------------------------ */

void create_exactly(size_t basic_block_size, size_t memory_size) {
    sizes = (Sizes){(uint32_t)basic_block_size, (uint32_t)memory_size};
    if ((allowances & ALLOWANCE_REACH) != 0 && !reach_learn(sizes)) {
        allowances |= ALLOWANCE_ANY_PLACE; /* the survey would ask for the largest block */
    }
    check_create(sizes, MOST_BLOCKS, allowances);
}

/* The tests need an arena of at least 128 basic blocks. If there would be fewer, this enlarges the
 * memory. If the course fixes the memory size, it shrinks the basic block instead, down to
 * BASIC. */
Sizes sizes_like(Sizes wanted) {
    enum { LEAST_BLOCKS = 128 };
    const Sizes fixed = fixed_sizes();
    size_t basic = fixed.basic != 0 ? fixed.basic : wanted.basic;
    size_t memory = fixed.memory != 0 ? fixed.memory : wanted.memory;
    while (fixed.memory == 0 && memory < LEAST_BLOCKS * basic) {
        memory *= 2;
    }
    while (fixed.basic == 0 && memory < LEAST_BLOCKS * basic && basic > BASIC) {
        basic /= 2;
    }
    return (Sizes){(uint32_t)basic, (uint32_t)memory};
}

void create(size_t basic_block_size, size_t memory_size) {
    const Sizes wanted = sizes_like((Sizes){(uint32_t)basic_block_size, (uint32_t)memory_size});
    const Sizes arena = (allowances & ALLOWANCE_REACH) != 0 ? reach_choose_arena(wanted) : wanted;
    create_exactly(arena.basic, arena.memory);
}

bool passes_in_a_copy(void (*test)(Sizes arena, size_t size), Sizes arena, size_t size) {
    Watch *const own = share_pages(sizeof *own);
    if (own == NULL) {
        return false;
    }
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        watch = own;
        guard_start(guest_note_fault);
        capture_all();
        setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = COPY_MICROSECONDS}, NULL);
        test(arena, size);
        conclude(VERDICT_SOUND);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    const bool passes = own->verdict == VERDICT_SOUND;
    munmap(own, sizeof *own);
    return passes;
}

size_t part_of(size_t parts) {
    const size_t part = power_below(sizes.memory) / parts;
    return part > least_block(sizes) ? part : least_block(sizes);
}

/* ---- Requests ------------------------------------------------------------------------------- */

void ask_only_where_there_is_room(void) {
    asks_only_with_room = true;
}

Block *take(size_t wanted) {
    const size_t size = reach_request(wanted);
    const size_t number = block_count;
    const bool needs_room = asks_only_with_room || (allowances & ALLOWANCE_NO_REFUSALS) != 0;
    if (size == 0 || live_count == MAX_LIVE || number == MOST_BLOCKS ||
        (needs_room && !model_must_serve(size))) {
        return NULL;
    }
    if (!check_alloc(number, size)) {
        return NULL;
    }
    live_count++;
    return &blocks[number];
}

void give(Block *block) {
    if (block != NULL && block->is_live) {
        live_count--;
        check_free((size_t)(block - blocks));
    }
}

void fill(size_t size) {
    while (take(size) != NULL) {
    }
    check_contents();
}

void fill_with_largest(void) {
    for (size_t size = part_of(1); size >= least_block(sizes); size /= 2) {
        fill(within(size));
    }
}

void fill_with_mixed(size_t least, size_t most) {
    const uint32_t choices = (uint32_t)__builtin_ctzll(most / least) + 1;
    while (take(within(least << random_below(&dice, choices))) != NULL) {
    }
    fill(within(least));
}

static int by_address(const void *one, const void *other) {
    const unsigned char *const first = (*(Block *const *)one)->start;
    const unsigned char *const second = (*(Block *const *)other)->start;
    return (first > second) - (first < second);
}

size_t list_live(Order order) {
    static Block *sorted[MAX_LIVE];
    size_t count = 0;
    for (Block *block = blocks; block != blocks + block_count; block++) {
        if (block->is_live) {
            sorted[count++] = block;
        }
    }
    qsort(sorted, count, sizeof(Block *), by_address);
    for (size_t index = 0; index < count; index++) {
        const size_t places[] = {
            [UPWARDS] = index,
            [DOWNWARDS] = count - 1 - index,
            [EVEN_ONES_FIRST] = index % 2 == 0 ? index / 2 : (count + index) / 2,
            [SHUFFLED] = random_below(&dice, (uint32_t)index + 1),
        };
        if (order == SHUFFLED) {
            listed[index] = listed[places[order]];
        }
        listed[places[order]] = sorted[index];
    }
    return count;
}

void give_all_but(size_t kept, Order order) {
    const size_t count = list_live(order);
    for (size_t index = 0; index + kept < count; index++) {
        give(listed[index]);
    }
    check_contents();
}
