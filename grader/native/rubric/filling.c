#include "grader/native/rubric/filling.h"

size_t least_block(Sizes sizes) {
    return sizes.basic > BASIC ? sizes.basic : BASIC;
}

size_t part_of(Sizes sizes, size_t parts) {
    const size_t part = ((size_t)1 << (63 - __builtin_clzll(sizes.memory))) / parts;
    if (part < least_block(sizes)) {
        skip("The course's arena has too few blocks for this.");
    }
    return part;
}

size_t within(size_t size) {
    return size > 2 * MAX_HEADER ? size / 2 + 1 : 1;
}

int fill(int most, size_t size) {
    int count = 0;
    for (; 2 * count < most; count++) {
        take(count, size);
    }
    while (count < most && try_take(count, size)) {
        count++;
    }
    check_contents();
    return count;
}

size_t largest_served(Sizes sizes) {
    const size_t whole = 16 * part_of(sizes, 16);
    plan("Asked a fresh arena for its largest block, and freed that.");
    const bool is_served = try_take(0, within(whole));
    give(0);
    return is_served ? whole : whole / 2;
}

int rank_of(int slot, int count) {
    int rank = 0;
    for (int other = 0; other < count; other++) {
        rank += offset_of(other) < offset_of(slot);
    }
    return rank;
}

int lowest_of(int count) {
    int slot = 0;
    while (rank_of(slot, count) != 0) {
        slot++;
    }
    return slot;
}

size_t gap_after(int slot, int count) {
    ptrdiff_t gap = 0;
    for (int other = 0; other < count; other++) {
        const ptrdiff_t distance = offset_of(other) - offset_of(slot);
        gap = distance > 0 && (gap == 0 || distance < gap) ? distance : gap;
    }
    return (size_t)gap;
}

void expect_apart(int one, int other, size_t size) {
    if ((offset_of(one) - offset_of(other)) % (ptrdiff_t)size != 0) {
        char expected[TEXT_BYTES];
        snprintf(expected, sizeof expected, "blocks that lie a multiple of %zu bytes apart", size);
        fail_test(expected, "offsets %td and %td", offset_of(other), offset_of(one));
    }
}
