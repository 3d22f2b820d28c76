/* The one list of generated workloads. */
#include "Ackerman.h"

#include <strings.h>

extern const Workload churn_workload, pingpong_workload, fill_workload, grow_workload,
    lifetimes_workload, holes_workload;

const Workload *const workload_list[] = {
    &ackerman_workload, &churn_workload,     &pingpong_workload, &fill_workload,
    &grow_workload,     &lifetimes_workload, &holes_workload,    NULL,
};

_Static_assert(sizeof workload_list <= MAX_WORKLOADS * sizeof(void *), "raise MAX_WORKLOADS");

const Workload *workload_named(const char *name) {
    const Workload *const *workload = workload_list;
    while (*workload != NULL && strcasecmp(name, (*workload)->name) != 0 &&
           ((*workload)->other_name == NULL || strcasecmp(name, (*workload)->other_name) != 0)) {
        workload++;
    }
    return *workload;
}
