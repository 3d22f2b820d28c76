#include "grader/native/probe/witness.h"

#include "grader/native/host/guest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef enum Writer { BY_ALLOCATOR, BY_PROGRAM } Writer;

enum { MAX_TAKINGS = MAX_SIGHTINGS / 4, LOOK_BYTES = 16 /* the smallest block */ };

static const Blocks *blocks;
static Outcome *outcome;
static size_t look_step;
static Region arena;           /* that the first block came from */
static unsigned char *writers; /* the Writer who last wrote each byte of it */

void *take_pages(size_t size) {
    void *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) {
        perror("probe");
        exit(EXIT_FAILURE);
    }
    return pages;
}

/* Each harm is noted once for each place in the code, and a look once for each place in the arena.
 */
static void note(Harm harm, int64_t subject, int64_t offset, const void *code) {
    for (size_t index = 0; index < outcome->sighting_count && harm != SEEN_TAKING; index++) {
        const Sighting *const old = &outcome->sightings[index];
        if (old->harm == harm &&
            (harm == SEEN_LOOKING ? old->offset == offset : old->code == code)) {
            return;
        }
    }
    if (outcome->sighting_count < (harm == SEEN_TAKING ? MAX_TAKINGS : MAX_SIGHTINGS)) {
        Sighting *const sighting = &outcome->sightings[outcome->sighting_count++];
        *sighting = (Sighting){harm, outcome->step, subject, offset, code, {0}};
        guard_trace(sighting->frames, SIGHTING_FRAMES);
    }
}

/* The latest block that has one of these bytes, and is live or not as asked; or NULL. */
static const Block *block_at(const unsigned char *start, size_t size, bool is_live) {
    for (const Block *block = blocks->all + blocks->count; block-- != blocks->all;) {
        if (block->is_live == is_live && block->start != NULL &&
            start < block->start + block->size && block->start < start + size) {
            return block;
        }
    }
    return NULL;
}

static void note_block(Harm harm, const Block *block, const unsigned char *start,
                       const void *code) {
    if (block != NULL) {
        note(harm, block - blocks->all, start > block->start ? start - block->start : 0, code);
    }
}

static void see_access(bool writes, const unsigned char *start, size_t size, const void *code) {
    const Region *const region = region_near(start);
    if (region != NULL && !region_holds(region, start, size)) {
        const ptrdiff_t offset = start - region->start;
        const bool starts_inside = region_holds(region, start, 1);
        note(writes ? HARM_WRITES_OUTSIDE : HARM_READS_OUTSIDE, (int64_t)region->size,
             starts_inside ? (int64_t)region->size : offset, code);
        return;
    }
    const bool is_tracked = writers != NULL && region_holds(&arena, start, size);
    unsigned char *const known = is_tracked ? writers + (start - arena.start) : NULL;
    if (is_tracked && !writes && outcome->step == look_step) {
        note(SEEN_LOOKING, 0, (start - arena.start) / LOOK_BYTES * LOOK_BYTES, code);
    }
    if (is_tracked ? memchr(known, BY_PROGRAM, size) == NULL : writers != NULL) {
        return; /* no block has these bytes */
    }
    const Block *const live = block_at(start, size, true);
    if (live != NULL) {
        note_block(writes ? HARM_WRITES_LIVE : HARM_READS_LIVE, live, start, code);
    } else if (is_tracked && writes) {
        memset(known, BY_ALLOCATOR, size);
    } else if (is_tracked) {
        note_block(HARM_READS_STALE, block_at(start, size, false), start, code);
    }
}

static void see(Deed deed, const void *start, size_t size, const void *code) {
    if (deed == DEED_TAKE && outcome->step == 0) {
        note(SEEN_TAKING, (int64_t)size, 0, code);
    } else if (deed == DEED_GIVE) {
        const Region *const region = region_around(start);
        if (region != NULL && region->family != guest.system->family) {
            note(HARM_WRONG_DELETE, region->family, guest.system->family, code);
        }
    } else if (deed != DEED_TAKE && size != 0) {
        see_access(deed == DEED_WRITE, start, size, code);
    }
}

void witness_start(const Blocks *all_blocks, Outcome *shared, size_t looked_at) {
    look_step = looked_at;
    blocks = all_blocks;
    outcome = shared;
    guest.system->witness = see;
}

void witness_handing_out(const Block *block) {
    const Region *const home = blocks == NULL ? NULL : region_around(block->start);
    if (writers == NULL && home != NULL && home->phase == PHASE_CREATE) {
        arena = *home;
        writers = take_pages(arena.size);
    }
    if (writers != NULL && region_holds(&arena, block->start, block->size)) {
        memset(writers + (block->start - arena.start), BY_PROGRAM, block->size);
    }
}
