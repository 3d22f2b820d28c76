/* Finding a byte that has changed in a filled block. */
#include "harness/measure/fill.h"
#include "tests/support/test.h"

enum { LONGEST = 400, FILL = 7 };

/* The check compares a block with a shifted copy of itself, so it could miss a change that repeats
 * at the distance of the shift. */
TEST(the_first_change_is_found_at_any_place_and_however_it_repeats) {
    static const size_t distances[] = {1, 2, 64, LONGEST};
    unsigned char block[LONGEST];
    for (size_t size = 0; size <= LONGEST; size++) {
        fill_block(block, size, FILL);
        REQUIRE(first_changed_byte(block, size, FILL) == size);
        for (size_t turn = 0; turn < size * COUNT(distances); turn++) {
            const size_t first = turn % size;
            fill_block(block, size, FILL);
            for (size_t at = first; at < size; at += distances[turn / size]) {
                block[at] = FILL + 1;
            }
            REQUIRE(first_changed_byte(block, size, FILL) == first);
        }
    }
}
