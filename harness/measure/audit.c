#include "harness/measure/audit.h"

#include "harness/measure/instance.h"
#include "harness/measure/pass.h"
#include "harness/measure/position.h"

/* How many of `count` requests of `size` a fresh arena serves; all, if there is no arena. */
static unsigned served_by_fresh_arena(const Job *job, size_t size, unsigned count) {
    Instance instance;
    if (!instance_open(&instance, job, 1)) {
        return count;
    }
    position.stage = STAGE_AUDIT;
    unsigned served = 0;
    while (served < count && job->engine->alloc(instance.state, size) != NULL) {
        served++;
    }
    instance_close(&instance);
    return served;
}

Finding audit_job(const Job *job) {
    const size_t header = job->engine->header_bytes;
    const size_t tiny_block =
        job->geometry.block_size > header ? job->geometry.block_size : 2 * header;
    if (job->geometry.memory_size < 2 * tiny_block) {
        return FINDING_NONE;
    }
    const unsigned tiny = served_by_fresh_arena(job, 1, 2);
    if (tiny < 2) {
        return tiny == 0 ? FINDING_SERVES_NOTHING : FINDING_NO_SPLIT;
    }
    if (served_by_fresh_arena(job, job_largest_request(job), 1) == 0) {
        return FINDING_NO_LARGEST;
    }
    Tally tally;
    return run_pass(job, PASS_AUDIT, &tally) == PASS_DONE && tally.lost_memory
               ? FINDING_LOSES_MEMORY
               : FINDING_NONE;
}
