/* What the grader finds out about a student's own makefile, program and report. */
#include "tests/grading/planting.h"

static const char *const mains[LANGUAGES] = {"main.c", "Main.cpp"};

static const char options[] =
    "s/(void)argc, (void)argv;/for (int c; (c = getopt(argc, argv, \"b:s:\")) != -1;) switch (c) { "
    "case 'b': basic_block_size = atoi(optarg); break; case 's': memory_size = atoi(optarg); }/\n";

static const char *const columns[] = {"program_builds", "reads_options", "right_defaults",
                                      "runs_ackerman",  "same_ackerman", "has_analysis"};

/* Each changes a whole and right submission, in which $MAIN is the main file. */
static const struct {
    const char *name, *change;
    const char *cells; /* a letter for each of the columns: y, n, or - for empty */
    const char *says;
} cases[] = {
    {"right", "sed -i 's/^#include/\\/* mine *\\/ &/' Ackerman.c*", "yyyyyy", "runs_ackerman yes"},
    {"no-break", "sed -i 's/ break;//' $MAIN && : >analysis.pdf", "ynyyyn",
     "'memtest -b 256' gives the allocator a basic block of 256 and a memory of 256."},
    {"default", "sed -i 's/512 \\* 1024/512/' $MAIN && truncate -s 900 analysis.pdf", "yynyyn",
     "analysis.pdf empty or broken"},
    {"no-compile", "echo oops >>$MAIN && cp /bin/true memtest", "n---yy", "make fails."},
    {"no-ackerman", "sed -i 's/= m + 1;/= 0;/; s/? m + 1 :/? 0 :/' Ackerman.c*", "yyynny",
     "does not print A(3,2) = 29"},
    {"sanitized", "sed -i 's/-g -Wall/-fsanitize=address &/' makefile", "yyyyyy", "Score: 3/3"},
    {"other-tool", "sed -i 's/$(C[CX]*) /cc-99 /' makefile", "----yy", "Score: 3/3"},
};

LOOP_TEST(the_students_own_program_is_built_and_run, LANGUAGES) {
    sh_ok(MAKE "starter STARTER=\"$PWD/handout\" STARTER_LANGUAGE=%s && cp -r handout whole && "
               "mkdir class",
          suffixes[_i]);
    plant("whole", _i,
          (Edit){_i == IN_C ? "#include" : "std::cout << \"alloc \" << length << std::endl;",
                 _i == IN_C ? "#include" : ""});
    write_text("options.sed", options);
    write_text("points", "1 splitting\n2 reads_options\n");
    sh_ok("sed -i -f options.sed whole/%s && cp \"$ROOT/analysis/analysis.pdf\" whole", mains[_i]);
    for (int index = 0; index < COUNT(cases); index++) {
        sh_ok("cp -r whole class/%s && cd class/%s && MAIN=%s && %s", cases[index].name,
              cases[index].name, mains[_i], cases[index].change);
    }
    sh_ok(GRADE "--class class --points points --handout handout --csv out --feedback feedback");
    for (int index = 0; index < COUNT(cases); index++) {
        const char *const report =
            unwrapped(read_file(text_of("feedback/%s.txt", cases[index].name)));
        char cells[COUNT(columns) + 1] = "";
        for (int column = 0; column < COUNT(columns); column++) {
            const char *const word = cell_of(read_file("out"), cases[index].name, columns[column]);
            cells[column] = (char)(*word != '\0' ? *word : '-');
        }
        ck_assert_msg(strcmp(cells, cases[index].cells) == 0, "%s: %s", cells, report);
        assert_has(report, cases[index].says);
    }
    ck_assert_str_eq(cell_of(read_file("out"), "no-break", "score"), "1");
    sh_ok("! test -e class/right/memtest");
}
