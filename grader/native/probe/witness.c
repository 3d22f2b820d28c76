#include "grader/native/probe/witness.h"

#include <string.h>

typedef enum Writer { BY_ALLOCATOR, BY_PROGRAM } Writer;

enum { MAX_TAKINGS = MAX_ACCESSES / 4 };

static bool is_watching, forbids_strays;
static const void *codes[MAX_ACCESSES]; /* where each access was made */
static unsigned char *writers;          /* the Writer who last wrote each byte of the arena */

static uint32_t step_now(void) {
    return (uint32_t)watch->call_count - 1;
}

/* Notes a harm once for each place in the code. A bad index may be caught inside the standard
 * library, so there the caller must match too. */
static void note(Harm harm, int64_t subject, int64_t offset, const void *code) {
    Access access = {harm, step_now(), subject, offset, {0}};
    if (harm == HARM_INDEX) {
        guard_trace(access.frames);
    }
    for (size_t index = 0; index < watch->access_count && harm != HARM_TAKING; index++) {
        const Access *const old = &watch->accesses[index];
        const bool has_same_caller = harm != HARM_INDEX || old->frames[2] == access.frames[2];
        if (old->harm == harm && codes[index] == code && has_same_caller) {
            return;
        }
    }
    if (watch->access_count < (harm == HARM_TAKING ? MAX_TAKINGS : MAX_ACCESSES)) {
        guard_trace(access.frames);
        codes[watch->access_count] = code;
        watch->accesses[watch->access_count++] = access;
    }
    if (forbids_strays && (harm == HARM_WRITES_OUTSIDE || harm == HARM_INDEX)) {
        guard_trace(watch->frames);
        conclude(VERDICT_STRAY);
    }
}

/* The latest block that has one of these bytes, and is live or not as asked; or NULL. */
static const Block *block_at(const unsigned char *start, size_t size, bool is_live) {
    for (const Block *block = blocks + block_count; block-- != blocks;) {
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
        note(harm, block - blocks, start > block->start ? start - block->start : 0, code);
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
    const bool is_tracked = writers != NULL && region_holds(&guest.arena, start, size);
    unsigned char *const known = is_tracked ? writers + (start - guest.arena.start) : NULL;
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

void witness_see(Deed deed, const void *start, size_t size, const void *code) {
    static const Harm undefined[] = {[DEED_OVERFLOW] = HARM_OVERFLOW,
                                     [DEED_SHIFT] = HARM_SHIFT,
                                     [DEED_CAST] = HARM_CAST,
                                     [DEED_INDEX] = HARM_INDEX};
    if (deed == DEED_TAKE && step_now() == 0) {
        note(HARM_TAKING, (int64_t)size, (int64_t)(uintptr_t)start, code);
    } else if (deed == DEED_GIVE) {
        const Region *const region = region_around(start);
        if (region != NULL && region->family != guest.system->family) {
            note(HARM_WRONG_DELETE, region->family, guest.system->family, code);
        }
    } else if ((deed == DEED_READ || deed == DEED_WRITE) && size != 0) {
        see_access(deed == DEED_WRITE, start, size, code);
    } else if (deed >= DEED_OVERFLOW) {
        note(undefined[deed], 0, 0, code);
    }
}

void witness_start(bool ends_at_a_stray) {
    is_watching = true;
    forbids_strays = ends_at_a_stray;
}

void witness_handing_out(const Block *block) {
    if (is_watching && region_holds(&guest.arena, block->start, block->size)) {
        writers = writers != NULL ? writers : take_pages(guest.arena.size);
        memset(writers + (block->start - guest.arena.start), BY_PROGRAM, block->size);
    }
}
