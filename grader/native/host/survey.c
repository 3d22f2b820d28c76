#include "grader/native/host/survey.h"

#include "grader/native/host/capture.h"
#include "grader/native/host/guest.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct Claims {
    Survey hull;
    size_t bytes;
    bool has_memory_size;
} Claims;

typedef struct Memo {
    uint64_t key[3];
    Survey survey;
} Memo;

enum { MEMOS = 251 };

static Memo *memos; /* NULL unless surveys are remembered */

static bool claim(Claims *claims, size_t size) {
    const size_t request = within(size);
    const void *const block = guest_alloc(request);
    const uintptr_t start = (uintptr_t)block;
    if (block == NULL || judge_bounds(block, request) != VERDICT_SOUND) {
        return false;
    }
    Survey *const hull = &claims->hull;
    if (claims->bytes == 0) {
        *hull = (Survey){start, start, start};
    }
    hull->start = start < hull->start ? start : hull->start;
    hull->end = start + size > hull->end ? start + size : hull->end;
    claims->bytes += size;
    return true;
}

/* Allocates the whole arena. Each 1 bit of the memory size is a block that the allocator must have.
 * With `seeks_more`, it then asks for any extra blocks, in case the allocator rounded the size
 * up. */
static void claim_all(Claims *claims, Sizes sizes, bool seeks_more) {
    const size_t largest = power_below(sizes.memory);
    const size_t taken = guest.arena.size != 0 ? guest.arena.size : power_above(sizes.memory);
    const size_t least = sizes.basic > MAX_HEADER ? least_block(sizes) : 2 * least_block(sizes);
    for (size_t size = largest; size >= least; size /= 2) {
        if ((sizes.memory & size) != 0 && !claim(claims, size)) {
            return;
        }
    }
    claims->has_memory_size = true;
    for (size_t size = largest; size >= least && seeks_more; size /= 2) {
        while (claims->bytes + size <= taken && claim(claims, size)) {
        }
    }
}

/* The survey runs in a forked child, and the watch is restored afterwards. A failure in the child
 * is ignored, since it is the real test's job to find and report it. */
static Survey survey_anew(Sizes sizes, bool seeks_more) {
    static unsigned char kept[offsetof(Watch, accesses)];
    Claims *const shared = share_pages(sizeof *shared);
    if (shared == NULL) {
        return (Survey){0};
    }
    fflush(NULL);
    memcpy(kept, watch, sizeof kept);
    const pid_t child = fork();
    if (child == 0) {
        guest.system->witness = NULL;
        guard_start(guest_note_fault);
        capture_all();
        claim_all(shared, sizes, seeks_more);
        conclude(VERDICT_SOUND);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    memcpy(watch, kept, sizeof kept);
    const Claims claims = *shared;
    munmap(shared, sizeof *shared);
    const bool is_one_stretch = claims.hull.end - claims.hull.start == claims.bytes;
    return claims.has_memory_size && is_one_stretch ? claims.hull : (Survey){0};
}

void survey_remember(bool remembers) {
    memos = remembers ? share_pages(MEMOS * sizeof *memos) : NULL;
}

Survey survey_arena(Sizes sizes, bool seeks_more) {
    if (memos == NULL) {
        return survey_anew(sizes, seeks_more);
    }
    const uint64_t key[] = {(uint64_t)sizes.basic << 32 | sizes.memory,
                            (uintptr_t)guest.arena.start, 2U * guest.system->dirty + seeks_more};
    Memo *const memo = &memos[(key[0] + key[2]) % MEMOS];
    if (memcmp(memo->key, key, sizeof key) != 0) {
        *memo = (Memo){{key[0], key[1], key[2]}, survey_anew(sizes, seeks_more)};
    }
    return memo->survey;
}
