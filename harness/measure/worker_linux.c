#include "harness/measure/worker.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/process.h"
#include "harness/base/signals.h"
#include "harness/measure/timing.h"
#include "workloads/trace.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char worker_name[] = "memtest-worker";

/* The memory that parent and child share, as the child's standard input. The parent's pointers are
 * not valid in the child, so the engine and the workload are passed by name. */
typedef struct Order {
    Task task;
    Job job;
    JobLabel engine_name, workload_name;
    Trace trace;
    Measures measures; /* the answer */
    Request requests[];
} Order;

/* ---- The child ------------------------------------------------------------------------------ */

bool is_worker(const char *program_name) {
    return program_name != NULL && strcmp(program_name, worker_name) == 0;
}

/* The loader only warns about a library that it cannot preload, and goes on with libc's malloc. */
static bool malloc_is_preloaded(void) {
    const char *const library = getenv("LD_PRELOAD");
    Dl_info info;
    return library != NULL && dladdr(dlsym(RTLD_DEFAULT, "malloc"), &info) != 0 &&
           strcmp(basename(info.dli_fname), basename(library)) == 0;
}

static bool carry_out(Order *order, const Engine *const *extra) {
    Job job = order->job;
    job.engine = engine_named(order->engine_name.text);
    const bool is_extra = job.engine == NULL;
    for (; job.engine == NULL; extra++) {
        job.engine = strcmp((*extra)->name, order->engine_name.text) == 0 ? *extra : NULL;
    }
    if (job.engine->preload.library != NULL && !malloc_is_preloaded()) {
        message("%s: LD_PRELOAD did not take effect", job.engine->name);
        return false;
    }
    if (order->task == TASK_PROBE) {
        return true;
    }
    const Workload replay = trace_workload(order->workload_name.text);
    order->trace.requests = order->requests;
    order->trace.names = (Names){0};
    job.params.trace = job.params.trace == NULL ? NULL : &order->trace;
    job.workload = job.params.trace == NULL ? workload_named(replay.name) : &replay;
    return order->task == TASK_TIME || is_extra
               ? time_job(&job, system_clocks, &order->measures.timing)
               : measure_job(&job, &order->measures);
}

ExitStatus worker_main(const Engine *const *extra) {
    struct stat status;
    if (fstat(STDIN_FILENO, &status) != 0 || (size_t)status.st_size < sizeof(Order)) {
        return STATUS_USAGE;
    }
    Order *const order =
        mmap(NULL, (size_t)status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, STDIN_FILENO, 0);
    signals_catch();
    const bool ok = order != MAP_FAILED && carry_out(order, extra);
    signals_resend();
    return ok ? STATUS_OK : STATUS_FAILED;
}

/* ---- The parent ----------------------------------------------------------------------------- */

/* With RTLD_NOLOAD the loader only searches, and has no error if it finds the file. */
static bool loader_finds(const char *library) {
    dlerror();
    return dlopen(library, RTLD_LAZY | RTLD_NOLOAD) != NULL || dlerror() == NULL;
}

void find_preload(char path[PATH_MAX], const Preload *preload) {
    enum { OTHER_NAMES = sizeof preload->other_names / sizeof *preload->other_names };
    if (preload->package == NULL && find_own_library(path, preload->library)) {
        return;
    }
    const char *name = preload->library;
    for (size_t index = 0; index < OTHER_NAMES && preload->other_names[index] != NULL; index++) {
        name = loader_finds(name) ? name : preload->other_names[index];
    }
    snprintf(path, PATH_MAX, "%s", name);
}

_Noreturn static void become_worker(const Order *order, int shared) {
    char program[PATH_MAX];
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(shared, STDIN_FILENO);
    if (order->task == TASK_PROBE) {
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    }
    const Preload preload = order->job.engine->preload;
    if (preload.library != NULL) {
        char path[PATH_MAX];
        find_preload(path, &preload);
        setenv("LD_PRELOAD", path, 1);
    }
    if (own_path(program)) {
        execl(program, worker_name, (char *)NULL);
    }
    message("cannot start a process for %s: %s", order->job.engine->name, strerror(errno));
    _exit(STATUS_FAILED);
}

/* Short of address space, a malloc may fail to load, or crash as it starts. */
static const char *limit_hint(void) {
    struct rlimit limit;
    const bool is_limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_limited ? " (or ulimit -v is too low for it)" : "";
}

static bool dispatch(const Order *order, int shared) {
    const char *const name = order->job.engine->name;
    const pid_t child = fork();
    if (child == 0) {
        become_worker(order, shared);
    }
    if (child < 0) {
        message("cannot start a process for %s: %s", name, strerror(errno));
        return false;
    }
    const int status = wait_for_child(child);
    if (WIFSIGNALED(status) && !interrupted() && order->task != TASK_PROBE) {
        message("%s: its process ended by a signal: %s%s", name, strsignal(WTERMSIG(status)),
                limit_hint());
    }
    return status == 0 && !interrupted();
}

bool worker_run(Task task, const Job *jobs, size_t count, Measures *measures) {
    const Trace trace = jobs->params.trace != NULL ? *jobs->params.trace : (Trace){0};
    const size_t size = sizeof(Order) + trace.request_count * sizeof(Request);
    const int shared = memfd_create(worker_name, 0);
    Order *const order = shared < 0 || ftruncate(shared, (off_t)size) != 0
                             ? MAP_FAILED
                             : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, shared, 0);
    bool ok = order != MAP_FAILED;
    if (!ok) {
        message("cannot share memory with a process for %s: %s", jobs->engine->name,
                strerror(errno));
    }
    for (size_t index = 0; ok && index < trace.request_count; index++) {
        order->requests[index] = trace.requests[index];
    }
    for (const Job *job = jobs; ok && job != jobs + count; job++) {
        *order = (Order){.task = task, .job = *job, .trace = trace};
        snprintf(order->engine_name.text, sizeof(JobLabel), "%s", job->engine->name);
        snprintf(order->workload_name.text, sizeof(JobLabel), "%s",
                 task == TASK_PROBE ? "" : job->workload->name);
        ok = dispatch(order, shared);
        *measures++ = order->measures;
    }
    if (order != MAP_FAILED) {
        munmap(order, size);
    }
    if (shared >= 0) {
        close(shared);
    }
    return ok;
}

bool engine_is_available(const Engine *engine, const char *prefix) {
    const bool available = engine->preload.library == NULL ||
                           worker_run(TASK_PROBE, &(Job){.engine = engine}, 1, &(Measures){0});
    if (!available && !interrupted() && engine->preload.package == NULL) {
        message(
            "%s%s cannot be loaded; it needs %s, which 'make' builds and 'make install' installs%s",
            prefix, engine->name, engine->preload.library, limit_hint());
    } else if (!available && !interrupted()) {
        message("%s%s cannot be loaded; install the package %s, which has %s%s", prefix,
                engine->name, engine->preload.package, engine->preload.library, limit_hint());
    }
    return available;
}
