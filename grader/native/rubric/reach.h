/* Learns which arenas and requests an allocator serves at all. One that refuses every tiny request,
 * say, pays for that once. With ALLOWANCE_REACH, the other items then ask only for what it serves.
 */
#ifndef GRADER_NATIVE_RUBRIC_REACH_H
#define GRADER_NATIVE_RUBRIC_REACH_H

#include "grader/native/host/survey.h"

enum { EVERY_SIZE_VARIANTS = 26 };

/* Call this before an item's first test, so that its tests share what they learn. */
void reach_open(void);

/* Two items without points. every_size passes if a new allocator serves each size in each arena.
 * most_sizes passes if it serves enough of them for the other items to mean something. */
void every_size(unsigned variant);
void most_sizes(unsigned variant);

/* Returns these sizes if the allocator serves them as well as the assignment's defaults. Otherwise
 * it returns sizes that are closer to those defaults. */
Sizes reach_choose_arena(Sizes wanted);

/* Learns which requests are served in this arena. Returns whether its largest block is. */
bool reach_learn(Sizes arena);

/* Returns `size` if it is served, or else a request for the same block that is, or else 0. */
size_t reach_request(size_t size);

#endif
