#include "harness/sizing.h"

#include "harness/verify.h"

bool grow_until_served(Job *job, Tally *tally) {
    while (run_pass(job, PASS_PROBE, tally) == PASS_DONE) {
        if (tally->refused == 0) {
            return true;
        }
        do {
            if (job->geometry.memory_size > SIZE_MAX / 4) {
                return false;
            }
            job->geometry.memory_size *= 2;
        } while (job->geometry.memory_size < tally->largest_refused);
    }
    return false;
}
