#include "harness/cli/lineup.h"

#include "harness/base/messages.h"
#include "harness/measure/worker.h"

static void notice_rounding(const Engine *engine, const char *option, size_t given, size_t used) {
    if (used > given) {
        message("%s: %s %s rounded up to %s, as its design needs", engine->name, option,
                size_exact(given).text, size_exact(used).text);
    }
}

static ExitStatus admit(const Engine *engine, const Options *options, const char *skipped) {
    if (engine->absence != NULL) {
        message("%s is not in this program: %s", engine->name, engine->absence);
        return STATUS_USAGE;
    }
    if (!engine_is_available(engine, skipped)) {
        return STATUS_FAILED;
    }
    Geometry geometry = options->geometry;
    if (options->fit) { /* --fit ignores -s */
        geometry.memory_size = geometry.block_size;
    }
    const char *const problem = geometry_adjust(engine, &geometry);
    if (problem != NULL) {
        message("%s%s cannot use -b %s -s %s: %s", skipped, engine->name,
                size_exact(options->geometry.block_size).text,
                size_exact(options->geometry.memory_size).text, problem);
        return STATUS_USAGE;
    }
    notice_rounding(engine, "-b", options->geometry.block_size, geometry.block_size);
    if (!options->fit) {
        notice_rounding(engine, "-s", options->geometry.memory_size, geometry.memory_size);
    }
    if (!engine->has_arena &&
        (options->fit || options->steps || options->placements_path != NULL)) {
        message("%s has no arena to %s", engine->name, options->fit ? "fit" : "show");
    }
    return STATUS_OK;
}

ExitStatus settle_lineup(Options *options) {
    size_t kept = 0;
    bool has_arena = false;
    for (size_t index = 0; index < options->engine_count; index++) {
        const bool named = options->named[index];
        const ExitStatus status = admit(options->engines[index], options, named ? "" : "skipped: ");
        if (status == STATUS_OK) {
            has_arena = has_arena || options->engines[index]->has_arena;
            options->named[kept] = named;
            options->engines[kept++] = options->engines[index];
        } else if (named) {
            return status;
        }
    }
    options->engine_count = kept;
    if (options->page_path != NULL && !has_arena) {
        message("--html needs an engine that has an arena");
        return STATUS_USAGE;
    }
    return STATUS_OK;
}
