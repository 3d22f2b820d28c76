#include "grader/native/yours/inside.h"

#include "grader/native/host/guest.h"
#include "grader/native/host/inspection.h"
#include "grader/native/yours/position.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The numbers of MEMTEST_HEADER, which Layout.for_engine writes. */
enum { HEADER_BYTES, FIELD_OFFSET, FIELD_BYTES, IS_ORDER, UNIT, ADDED, NUMBERS };
static size_t header[NUMBERS];

static const Listing *listing;

/* A unit of 0 means the basic block. An allocator may raise a small basic block to fit its header,
 * so we trust that unit only if it is larger than any header. */
bool inside_knows_sizes(void) {
    static bool has_read;
    char *text = has_read ? NULL : getenv("MEMTEST_HEADER");
    for (size_t index = 0; text != NULL && index < NUMBERS; index++) {
        header[index] = strtoul(text, &text, 10);
    }
    has_read = true;
    return header[FIELD_BYTES] != 0 &&
           (header[UNIT] != 0 || position.job->geometry.block_size > MAX_HEADER);
}

/* A header that makes no sense leaves the size unknown. */
Extent inside_locate(const void *state, const void *block) {
    const size_t offset = (size_t)guest_offset(block);
    const bool knows_sizes = inside_knows_sizes();
    const unsigned char *const start = (const unsigned char *)block - header[HEADER_BYTES];
    uint64_t value = 0;
    (void)state;
    if (!knows_sizes || !region_holds(&guest.arena, start, header[HEADER_BYTES])) {
        return (Extent){offset, 0};
    }
    memcpy(&value, start + header[FIELD_OFFSET], header[FIELD_BYTES]);
    const size_t unit = header[UNIT] != 0 ? header[UNIT] : position.job->geometry.block_size;
    const size_t size = header[IS_ORDER] != 0 ? unit << value % 32 : unit * value + header[ADDED];
    return (Extent){offset - header[HEADER_BYTES], size <= guest.arena.size ? size : 0};
}

void inside_visit_free(const void *state, ExtentVisitor *visit, void *context) {
    const Geometry geometry = position.job->geometry;
    const Sizes sizes = {(uint32_t)geometry.block_size, (uint32_t)geometry.memory_size};
    (void)state;
    listing = inspection_open() ? inspect((Pause){.sizes = sizes}) : NULL;
    for (size_t index = 0; listing != NULL && index < MAX_SPANS && inside_knows_sizes(); index++) {
        const Span block = listing->blocks[index];
        if (block.size != 0) {
            visit(context, (Extent){block.start, block.size}, VACANT_FREE);
        }
    }
}

void inside_describe(const void *state, char text[DESCRIPTION_BYTES]) {
    (void)state;
    snprintf(text, DESCRIPTION_BYTES, "%.*s", TEXT_BYTES, listing != NULL ? listing->text : "");
}
