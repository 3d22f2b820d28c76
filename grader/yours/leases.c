#include "grader/yours/leases.h"

#include "harness/base/messages.h"

#include <search.h>
#include <stdlib.h>

bool leases_open(Leases *leases, size_t slot_count) {
    *leases = (Leases){.by_slot = calloc(slot_count, sizeof(Lease))};
    leases->slot_count = leases->by_slot == NULL ? 0 : slot_count;
    return leases->by_slot != NULL;
}

void leases_close(Leases *leases) {
    for (uint32_t slot = 0; slot < leases->slot_count; slot++) {
        lease_end(leases, slot);
    }
    free(leases->by_slot);
}

/* Offsets are signed: where no arena was seen, they count from the first block. */
static ptrdiff_t start_of(const Lease *lease) {
    return (ptrdiff_t)lease->extent.offset;
}

/* Blocks that overlap are equal, so a search for a new one finds what it clashes with. */
static int by_place(const void *one, const void *other) {
    const Lease *const first = one;
    const Lease *const second = other;
    if (start_of(first) < start_of(second)) {
        return -(second->extent.offset - first->extent.offset >= first->extent.size);
    }
    return first->extent.offset - second->extent.offset >= second->extent.size;
}

void lease_end(Leases *leases, uint32_t slot) {
    if (slot < leases->slot_count && leases->by_slot[slot].extent.size != 0) {
        tdelete(&leases->by_slot[slot], &leases->tree, by_place);
        leases->by_slot[slot].extent.size = 0;
    }
}

bool lease_take(Leases *leases, Lease lease, size_t arena_bytes) {
    const Job *const job = position.job;
    const Extent extent = lease.extent;
    if (arena_bytes != 0 &&
        (extent.offset > arena_bytes || extent.size > arena_bytes - extent.offset)) {
        message("%s: a block outside the arena in %s: %s got offset %td, but the arena has %zu "
                "bytes",
                job->engine->name, job_label(job).text, turn_label(lease.turn).text,
                start_of(&lease), arena_bytes);
        return false;
    }
    lease_end(leases, lease.turn.request.slot);
    Lease *const own = &leases->by_slot[lease.turn.request.slot];
    *own = lease;
    Lease *const *const found = tsearch(own, &leases->tree, by_place);
    if (found != NULL && *found == own) {
        return true;
    }
    own->extent.size = 0;
    if (found == NULL) {
        message("out of memory");
        return false;
    }
    message("%s: overlapping blocks in %s: %s got offset %td, but the block of %s at offset %td is "
            "still live",
            job->engine->name, job_label(job).text, turn_label(lease.turn).text, start_of(&lease),
            turn_label((*found)->turn).text, start_of(*found));
    return false;
}

void report_change(const Job *job, const Change *change) {
    const char *const name = job->engine->name;
    message("%s: a live block changed in %s: byte %zu of the block of %s at offset %td is 0x%02x, "
            "not 0x%02x",
            name, job_label(job).text, change->byte, turn_label(change->victim.turn).text,
            start_of(&change->victim), change->found, change->written);
    if (change->culprit.step == 0) {
        message("%s: it changed before %s, which noticed it", name,
                turn_label(change->noticed).text);
    } else if (change->culprits_block.size == 0) {
        message("%s: it changed during %s, which was refused", name,
                turn_label(change->culprit).text);
    } else {
        message("%s: it changed during %s, whose block is at offset %td", name,
                turn_label(change->culprit).text, (ptrdiff_t)change->culprits_block.offset);
    }
}
