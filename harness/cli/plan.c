#include "harness/cli/plan.h"

#include "harness/base/messages.h"

#include <stdlib.h>
#include <string.h>

static size_t longer(size_t length, const char *name) {
    return strlen(name) > length ? strlen(name) : length;
}

/* A paper's design shows what its header costs. A student's should first be seen to work. */
static size_t header_to_allow_for(const Options *options) {
    for (size_t index = 0; index < options->engine_count; index++) {
        if (options->engines[index]->is_opaque) {
            return options->engines[index]->header_bytes;
        }
    }
    return 0;
}

static Settings settings_for(const Options *options, Grid grid) {
    Settings settings = {.geometry = options->geometry,
                         .fitted = options->fit,
                         .seed = options->seed,
                         .scale = options->scale,
                         .max_request = options->max_request,
                         .sweep = options->sweep};
    if (options->sweep != NULL) {
        const Geometry scale = {options->geometry.block_size, options->scale};
        settings.sweep_cap =
            options->max_request != 0
                ? options->sweep->round_cap(options->max_request)
                : options->sweep->choose_cap(scale, grid, header_to_allow_for(options));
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
    *plan = (Plan){.settings = settings_for(options, grid)};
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

void plan_free(Plan *plan) {
    free(plan->jobs);
}
