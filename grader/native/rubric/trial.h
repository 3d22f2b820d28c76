/* How an item drives a submission. It only makes requests: host/model.h judges each answer. */
#ifndef GRADER_NATIVE_RUBRIC_TRIAL_H
#define GRADER_NATIVE_RUBRIC_TRIAL_H

#include "grader/native/host/checker.h"
#include "workloads/random.h"

#include <stdio.h>

enum { KIB = 1024, BASIC = 128, MEMORY = 512 * KIB, MAX_LIVE = 1 << 13 };

/* Bits of Allowance, for the mistakes that are other items' subjects. */
extern unsigned allowances;

/* Seeded by the variant. */
extern Random dice;

/* ---- Telling the student -------------------------------------------------------------------- */

/* Says in words what the test is about to do. */
__attribute__((format(printf, 1, 2))) void plan(const char *format, ...);

/* Ends the item, which the course's own sizes leave nothing to test. */
_Noreturn void skip(const char *reason);

__attribute__((format(printf, 2, 3))) _Noreturn void fail_test(const char *expected,
                                                               const char *got_format, ...);

/* ---- The arena ------------------------------------------------------------------------------ */

/* Those that the course's adapter fixes, and 0 for those that it leaves to the items. */
Sizes fixed_sizes(void);

/* The sizes in force, which are the course's where it fixes them. */
extern Sizes sizes;
void create(size_t basic_block_size, size_t memory_size);

/* As create, with the memory size as it is. */
void create_exactly(size_t basic_block_size, size_t memory_size);

/* The arena's largest block over `parts`, or else the least block. */
size_t part_of(size_t parts);

/* ---- Requests ------------------------------------------------------------------------------- */

/* From now on, a request that may be refused is not made. */
void ask_only_where_there_is_room(void);

/* Returns the block, or NULL if it was refused or not asked for. */
Block *take(size_t size);
void give(Block *block); /* which may be NULL */

/* Asks for this size until it is refused. */
void fill(size_t size);

/* Fills with each size of block, from the largest down. That asks for every hole there is. */
void fill_with_largest(void);

/* Fills with blocks of `least` to `most` bytes, at random, and then the gaps with the least. */
void fill_with_mixed(size_t least, size_t most);

typedef enum Order { UPWARDS, DOWNWARDS, EVEN_ONES_FIRST, SHUFFLED } Order;

/* Lists the live blocks in an order of their addresses, and returns how many there are. The list
 * lasts until the next call. */
extern Block *listed[MAX_LIVE];
size_t list_live(Order order);

/* Frees all but the last `kept` of that list. */
void give_all_but(size_t kept, Order order);

#endif
