/* Other systems have no workers, and so no engines that must be preloaded. */
#include "harness/measure/worker.h"

#include "harness/base/messages.h"

bool worker_run(Task task, const Job *jobs, size_t count, Measures *measures) {
    (void)task, (void)count, (void)measures;
    message("%s cannot have a process of its own: that works only on Linux", jobs->engine->name);
    return false;
}

bool engine_is_available(const Engine *engine, const char *prefix) {
    if (engine->preload.library != NULL) {
        message("%s%s must be preloaded, which works only on Linux", prefix, engine->name);
    }
    return engine->preload.library == NULL;
}

bool is_worker(const char *program_name) {
    (void)program_name;
    return false;
}

ExitStatus worker_main(const Engine *const *extra) {
    (void)extra;
    return STATUS_USAGE;
}
