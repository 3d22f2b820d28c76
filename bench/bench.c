#include "bench/bench.h"

#include "harness/base/output.h"
#include "harness/base/statistics.h"

static size_t or_else(size_t value, size_t fallback) {
    return value != 0 ? value : fallback;
}

Job case_job(const Case *test, const Engine *engine) {
    const size_t block = or_else(test->geometry.block_size, BASIC_BLOCK);
    const Geometry geometry = {block, or_else(test->geometry.memory_size, FULL_ARENA)};
    return (Job){.engine = engine,
                 .geometry = geometry_for(engine, geometry),
                 .workload = workload_named(test->workload),
                 .params = {.n = 3,
                            .m = 8,
                            .max_request = test->max_request,
                            .seed = or_else(test->seed, 1),
                            .scale = {block, or_else(test->scale, FULL_ARENA)}},
                 .repeat = 1};
}

void samples_add(Samples *samples, double value) {
    samples->values[samples->count++] = value;
}

Summary summarise(Samples samples) {
    const double middle = median(samples.values, samples.count); /* which sorts them */
    return (Summary){middle, samples.values[0], samples.values[samples.count - 1]};
}

Summary single(double value) {
    return (Summary){value, value, value};
}

void record_header(FILE *csv) {
    fputs("part,case,engine,unit,median,min,max,ratio\n", csv);
}

void record(FILE *csv, Row row) {
    fprintf(csv, "%s,", row.part);
    csv_text(csv, row.name);
    fprintf(csv, ",%s,%s,%.4f,%.4f,%.4f,", row.engine, row.unit, row.summary.median,
            row.summary.min, row.summary.max);
    if (row.ratio != 0) {
        fprintf(csv, "%.4f", row.ratio);
    }
    fputc('\n', csv);
}

static void judge(FILE *csv, const char *what, double value, const char *relation, double target,
                  bool met) {
    printf("%-6s %-52s %6.3f %s %.3g\n", met ? "met" : "MISSED", what, value, relation, target);
    record(csv, (Row){"target", what, "", met ? "met" : "missed", single(value), 0});
}

void at_most(FILE *csv, const char *what, double value, double target) {
    judge(csv, what, value, "<=", target, value <= target);
}

void at_least(FILE *csv, const char *what, double value, double target) {
    judge(csv, what, value, ">=", target, value >= target);
}
