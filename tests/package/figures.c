/* make analysis, in a copy of the pages that it writes. */
#include "tests/support/shell.h"

#include <stdlib.h>

#define ANALYSIS "cd 'a copy' && analysis/typeset build"
#define SAME_PAGES "cmp \"$ROOT/README.md\" README.md && diff -r \"$ROOT/docs\" docs"

static void copy_pages(void) {
    sh_ok("mkdir -p 'a copy/build' && cp -r \"$ROOT/README.md\" \"$ROOT/docs\" \"$ROOT/analysis\" "
          "'a copy'");
}

/* As if `make bench` had measured the published run, with one change. */
static void measure_with(const char *sed_script) {
    sh_ok("cd 'a copy' && cp analysis/machine.csv build && "
          "sed -E '%s' analysis/bench.csv >build/bench.csv",
          sed_script);
}

TEST(the_published_pages_agree_with_the_published_run) {
    copy_pages();
    sh_ok(ANALYSIS " && " SAME_PAGES);
    const char *const sentences =
        "pdftotext %s/analysis/analysis.pdf - | grep -E ' (times|ns|pairs in)'";
    ck_assert_str_eq(sh_ok(sentences, "'a copy'").out, sh_ok(sentences, "\"$ROOT\"").out);
}

TEST(a_new_run_reaches_the_readme_the_manual_and_the_report) {
    copy_pages();
    measure_with("s/^(traces,mean,exact,. requested),.*/\\1,7.77,7.77,7.77,7.77,7.77,7.77,/");
    sh_ok(ANALYSIS " && grep -q 7.77 README.md && grep -q 7.77 docs/performance.md && "
                   "pdftotext analysis/analysis.pdf - | grep -q 7.77");
}

TEST(a_run_that_lacks_a_part_changes_no_page) {
    copy_pages();
    measure_with("/^sweep,/d; s/^(speed,churn,buddy,ns.pair),[^,]*/\\1,1/");
    assert_error(sh(ANALYSIS), 1, "the run lacks the part 'sweep'");
    sh_ok("cd 'a copy' && " SAME_PAGES " && cmp \"$ROOT/analysis/bench.csv\" analysis/bench.csv");
}

TEST(the_report_has_two_pages_500_words_and_proper_fonts) {
    copy_pages();
    sh_ok(ANALYSIS);
    assert_has(sh_ok("pdfinfo */analysis/analysis.pdf | tr -s ' '").out, "Pages: 2\n");
    assert_lacks(sh_ok("pdffonts */analysis/analysis.pdf").out, "Type 3");
    const Run words = sh_ok("pdftotext */analysis/analysis.pdf - | wc -w"); /* the graphs' too */
    const long count = strtol(words.out, NULL, 10);
    ck_assert_int_gt(count, 300);
    ck_assert_int_le(count, 500);
}
