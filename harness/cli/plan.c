#include "harness/cli/plan.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/measure/hooks.h"
#include "harness/measure/sizing.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUIET_SECONDS = 3,
    MILLION = 1000000,
    LONG_RUN_REQUESTS = 200 * MILLION /* over all passes; about a minute with large blocks */
};

static size_t longer(size_t length, const char *name) {
    return strlen(name) > length ? strlen(name) : length;
}

static size_t header_to_allow_for(const Options *options) {
    size_t bytes = 0;
    for (size_t index = 0; index < options->engine_count; index++) {
        const size_t allowed = unknown_header_bytes(options->engines[index]);
        bytes = allowed > bytes ? allowed : bytes;
    }
    return bytes;
}

static bool sweep_fits(const Options *options, Grid grid, size_t cap) {
    bool fits = true;
    for (size_t index = 0; index < options->engine_count; index++) {
        const Engine *const engine = options->engines[index];
        const Geometry geometry = geometry_for(engine, options->geometry);
        const Scale arena = {geometry.block_size, options->scale};
        const size_t header_bytes = engine->header_bytes + unknown_header_bytes(engine);
        fits &= !engine->has_arena || options->sweep->fits(arena, grid, cap, header_bytes);
    }
    return fits;
}

static Settings settings_for(const Options *options, Grid grid) {
    Settings settings = {.geometry = options->geometry,
                         .fitted = options->fit,
                         .seed = options->seed,
                         .scale = options->scale,
                         .max_request = options->max_request,
                         .sweep = options->sweep};
    if (options->sweep != NULL) {
        const Scale scale = {options->geometry.block_size, options->scale};
        settings.sweep_cap =
            options->max_request != 0
                ? options->sweep->round_cap(options->max_request)
                : options->sweep->choose_cap(scale, grid, header_to_allow_for(options));
        settings.sweep_fits = sweep_fits(options, grid, settings.sweep_cap);
    }
    for (size_t index = 0; index < options->engine_count; index++) {
        settings.longest_engine_name =
            longer(settings.longest_engine_name, options->engines[index]->name);
    }
    for (size_t index = 0; index < options->trace_count; index++) {
        settings.longest_trace_name =
            longer(settings.longest_trace_name, options->trace_paths[index]);
    }
    return settings;
}

/* Engines are the innermost loop, so that rows to be compared are measured close together. */
static bool add_jobs(Plan *plan, const Options *options, const Workload *workload,
                     WorkloadParams params) {
    if (plan->count + options->engine_count > plan->capacity) {
        plan->capacity = 2 * plan->capacity + options->engine_count;
        Job *const jobs = realloc(plan->jobs, plan->capacity * sizeof *jobs);
        if (jobs == NULL) {
            message("out of memory");
            return false;
        }
        plan->jobs = jobs;
    }
    for (size_t index = 0; index < options->engine_count; index++) {
        const Engine *const engine = options->engines[index];
        plan->jobs[plan->count++] = (Job){.engine = engine,
                                          .geometry = geometry_for(engine, options->geometry),
                                          .workload = workload,
                                          .params = params,
                                          .repeat = options->repeat,
                                          .latency = options->latency};
    }
    return true;
}

static bool add_sweep(Plan *plan, const Options *options, const Workload *workload,
                      WorkloadParams params, Grid grid) {
    params.max_request = plan->settings.sweep_cap;
    for (params.n = grid.first_n; params.n <= grid.last_n; params.n++) {
        for (params.m = grid.first_m; params.m <= grid.last_m; params.m++) {
            if (!add_jobs(plan, options, workload, params)) {
                return false;
            }
        }
    }
    return true;
}

bool plan_make(Plan *plan, const Options *options, const Traces *traces, Grid grid) {
    const WorkloadParams params = {.max_request = options->max_request,
                                   .seed = options->seed,
                                   .scale = {options->geometry.block_size, options->scale}};
    *plan = (Plan){.settings = settings_for(options, grid), .start_ns = clock_ns()};
    bool ok = true;
    for (size_t index = 0; ok && index < options->workload_count; index++) {
        const Workload *const workload = options->workloads[index];
        ok = workload->sweep != NULL ? add_sweep(plan, options, workload, params, grid)
                                     : add_jobs(plan, options, workload, params);
    }
    for (size_t index = 0; ok && index < traces->count; index++) {
        ok = add_jobs(plan, options, &traces->workloads[index],
                      (WorkloadParams){.trace = &traces->traces[index]});
    }
    return ok;
}

static uint64_t requests_in_all_passes(const Plan *plan, const Job *job) {
    return (2 + job->repeat + (plan->settings.fitted ? FIT_PASSES : 0)) * job_allocations(job);
}

/* Waits for the first long job, or for QUIET_SECONDS, since the user may want only the short jobs
 * at the start of a sweep. */
void plan_notice_if_long(Plan *plan, const Job *next) {
    if (plan->is_foreseen || (requests_in_all_passes(plan, next) < LONG_RUN_REQUESTS &&
                              seconds_since(plan->start_ns) < (double)QUIET_SECONDS)) {
        return;
    }
    uint64_t requests = 0;
    for (const Job *job = next; job != plan->jobs + plan->count; job++) {
        requests += job->engine == next->engine ? requests_in_all_passes(plan, job) : 0;
    }
    plan->is_foreseen = true;
    if (requests >= LONG_RUN_REQUESTS) {
        message("this run may be long: each engine has %" PRIu64 " million requests to serve, over "
                "all passes. Ctrl-C stops it, and keeps the finished rows",
                requests / MILLION);
    }
}

void plan_free(Plan *plan) {
    free(plan->jobs);
}
