#include "harness/report/report.h"

#include "harness/base/messages.h"
#include "harness/base/page.h"
#include "harness/report/csv.h"
#include "harness/report/html.h"
#include "harness/report/placements.h"
#include "harness/report/steps.h"
#include "harness/report/table.h"

ExitStatus report_open(Report *report, const char *csv_path, const char *placements_path,
                       const char *page_path) {
    *report = (Report){0};
    if (!output_open(&report->csv, csv_path) ||
        !output_open(&report->placements, placements_path)) {
        return STATUS_FAILED;
    }
    if (is_file_at(report->csv.stream, placements_path)) {
        message("-o and --placements name the same file, %s", csv_path);
        return STATUS_USAGE;
    }
    /* If a CSV goes to standard output, there is no table, and the steps go to standard error. */
    report->has_table = report->csv.stream != stdout && report->placements.stream != stdout;
    report->text = report->has_table ? (Output){.stream = stdout, .name = "standard output"}
                                     : (Output){.stream = stderr, .name = "standard error"};
    return page_open(&report->page, page_path, report->csv.stream, report->placements.stream);
}

void report_begin(Report *report, Settings settings) {
    report->settings = settings;
    report->needs_heading = true;
    refusals_clear(&report->refusals);
}

/* A page holds one run. */
static bool report_page(Report *report, const Job *job) {
    if (report->page.begun && !report->warned_of_page) {
        report->warned_of_page = true;
        message("--html shows only the first run; choose another with -e, -w, -n and -m");
    }
    return report->page.stream == NULL || report->page.begun || write_run_page(job, &report->page);
}

bool report_details(Report *report, const Job *job, bool shows_steps) {
    report->needs_heading |= shows_steps;
    return report_page(report, job) && (!shows_steps || show_steps(job, &report->text)) &&
           (report->placements.stream == NULL || write_placements(job, &report->placements));
}

static void warn_of_noise(Report *report, const Job *job, const Timing *timing) {
    if (timing->disturbed && !report->warned_of_noise) {
        report->warned_of_noise = true;
        message("warning: the machine was busy: the passes of %s on %s took from %.1f to %.1f ns a "
                "pair, so these timings are rough",
                job->engine->name, job_label(job).text, timing->per_pair.fastest,
                timing->per_pair.slowest);
    }
}

bool report_row(Report *report, const Job *job, const Measures *measures) {
    warn_of_noise(report, job, &measures->timing);
    if (report->csv.stream != NULL) {
        if (output_begin(&report->csv)) {
            csv_header(report->csv.stream);
        }
        csv_row(report->csv.stream, job, measures);
    }
    if (report->has_table) {
        if (report->needs_heading) {
            fputs(output_begin(&report->text) ? "" : "\n", report->text.stream);
            table_header(report->text.stream, &report->settings);
            report->needs_heading = false;
        }
        table_row(report->text.stream, &report->settings, job, measures);
    }
    return output_flush(&report->csv) && output_flush(&report->text) &&
           refusals_add(&report->refusals, job, measures);
}

bool report_close(Report *report) {
    refusals_clear(&report->refusals);
    const bool csv = output_close(&report->csv);
    const bool placements = output_close(&report->placements);
    const bool page = output_close(&report->page);
    return output_close(&report->text) && csv && placements && page;
}
