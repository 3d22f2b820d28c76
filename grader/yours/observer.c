#include "grader/yours/observer.h"

#include "grader/yours/audit.h"
#include "grader/yours/leases.h"
#include "harness/measure/fill.h"

/* Inspecting is slow, so it happens only in watched passes, whose time is not reported. */
static bool inspects, is_unseen;
static Leases leases;

/* A change is noticed only when its block is freed. A second pass finds the request that made it.
 */
static Change change;
static bool seeks_culprit;

static bool found_fault(void) {
    position.is_faulty = true;
    return false;
}

static bool approve(const Job *job) {
    is_unseen = true;
    const bool passed = watch_pass(job, NULL);
    is_unseen = false;
    return passed;
}

static bool begin(const Job *job, PassKind kind) {
    inspects = kind == PASS_WATCH && !is_audit(job);
    position = (Position){.job = job,
                          .stage = STAGE_CREATE,
                          .is_shown = inspects && !is_unseen,
                          .is_timed = kind == PASS_TIMED};
    return leases_open(&leases, inspects ? job->workload->slot_count(&job->params) : 1);
}

static void end(void) {
    leases_close(&leases);
    if (change.victim.turn.step != 0 && !seeks_culprit) {
        seeks_culprit = true;
        approve(position.job);
        report_change(position.job, &change);
    }
}

static bool is_intact(const Lease *lease, const unsigned char *block, size_t size) {
    const size_t at = first_changed_byte(block, size, lease->fill);
    if (at != size && !seeks_culprit) {
        change = (Change){*lease, at, lease->fill, block[at], position.turn, {0}, {0}};
    }
    return at == size || found_fault();
}

static bool before(const Event *event) {
    const Request *const request = event->request;
    position.stage = is_audit(position.job)             ? STAGE_AUDIT
                     : request->kind == REQUEST_CLEANUP ? STAGE_LEFTOVERS
                                                        : STAGE_REQUEST;
    position.turn = (Turn){event->step, *request};
    position.is_repeat = event->round > 0;
    const Lease *const lease = inspects ? &leases.by_slot[request->slot] : NULL;
    return lease == NULL || is_intact(lease, lease->block, lease->extent.size);
}

static bool is_culprit(const Event *event) {
    const Lease *const victim = &leases.by_slot[change.victim.turn.request.slot];
    if (victim->extent.size == 0 || victim->turn.step != change.victim.turn.step ||
        victim->block[change.byte] == victim->fill) {
        return false;
    }
    change.culprit = position.turn;
    change.culprits_block = event->after.size != 0 ? event->after : event->before;
    return true;
}

static bool take_lease(const Event *event) {
    const Lease old = leases.by_slot[event->request->slot];
    const Lease lease = {position.turn, event->after, event->block, fill_for(event->step)};
    if (!lease_take(&leases, lease, position.job->engine->arena_bytes(NULL))) {
        return found_fault();
    }
    const size_t kept = old.extent.size < lease.extent.size ? old.extent.size : lease.extent.size;
    if (!is_intact(&old, lease.block, kept)) {
        return false;
    }
    fill_block(lease.block, lease.extent.size, lease.fill);
    return true;
}

static bool after(const Event *event) {
    if (!inspects) {
        return true;
    }
    if (event->block == NULL) {
        lease_end(&leases, event->request->slot);
    } else if (event->fate == FATE_SERVED && !take_lease(event)) {
        return false;
    }
    return !seeks_culprit || !is_culprit(event) || found_fault();
}

const Observer yours_observer = {approve, begin, end, before, after, passes_audit};
