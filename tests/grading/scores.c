/* tests/grade gives sound allocators full marks, and each mistake loses the item that names it. */
#include "tests/grading/planting.h"

TEST(our_allocator_and_both_textbook_ones_score_100) {
    copy_project("project");
    const Run run = sh_ok(GRADE "--csv out.csv project " SAMPLES "/c " SAMPLES "/cpp");
    for (int row = 0; row < 3; row++) {
        ck_assert_str_eq(cell(read_file("out.csv"), row, "score"), "100");
        ck_assert_double_gt(number(read_file("out.csv"), row, "ns_per_pair"), 0);
        assert_has(cell(read_file("out.csv"), row, "note"), "NOT THE STUDENT'S WORK");
    }
    assert_lacks(run.out, "warning");
    assert_has(run.out, "Handed in (not scored): makefile yes, main file yes, analysis.pdf yes.");
    ck_assert_str_eq(strstr(run.out + strlen(run.out) - 20, "\nScore"), "\nScore: 100/100\n");
}

LOOP_TEST(a_planted_mistake_loses_the_item_that_names_it, LANGUAGES) {
    for (const Mistake *each = mistakes; each != mistakes + mistake_count; each++) {
        plant(text_of("class/%s", each->name), _i, each->edits[_i]);
    }
    sh_ok(GRADE "--timeout 0.5 --class class --csv out.csv --feedback feedback");
    const char *const csv = read_file("out.csv");
    for (const Mistake *each = mistakes; each != mistakes + mistake_count; each++) {
        const char *const report = read_file(text_of("feedback/%s.txt", each->name));
        ck_assert_msg(strcmp(cell_of(csv, each->name, each->lost), "0") == 0, "%.1500s", report);
        ck_assert_msg(strcmp(cell_of(csv, each->name, each->kept), "0") != 0, "%.1500s", report);
        if (each->says != NULL) {
            assert_has(unwrapped(report), each->says);
        }
    }
    ck_assert_str_eq(cell_of(csv, "two-arenas", "arena_returned"), "0");
}

LOOP_TEST(blocks_that_are_too_large_cost_no_item_of_merging, LANGUAGES) {
    static const Edit last_split[] = {
        {"while (block->size > wanted)", "while (found > 2 * wanted && block->size > wanted)"},
        {"while (size > basic &&",
         "if (size / 4 >= basic && size / 4 - header_size >= length) while (size > basic &&"}};
    plant("s", _i, last_split[_i]);
    const char *const report = sh_ok(GRADE "s").out;
    assert_has(report, "Cause 1. 1 item fails for this reason: splitting.");
    assert_has(report, "A request took a block of twice its size");
    assert_has(report, "Score: 92/100");
}

TEST(a_merge_with_a_split_buddy_is_found_whichever_half_is_handed_out_first) {
    plant("s", IN_C, (Edit){" || buddy->size != size", ""});
    write_text(
        "upper.sed",
        "s/insert(allocator, (char \\*)block + block->size, block->size);/"
        "size_t half = block->size; if (half < found \\/ 2) { insert(allocator, block, half); "
        "block = (Block *)((char *)block + half); *block = (Block){0, half, 0}; } else &/\n");
    write_text("points", "1 split_buddy\n1 splitting\n");
    sh_ok("sed -i -f upper.sed s/*.c && " GRADE "--points points --csv out s");
    ck_assert_str_eq(cell(read_file("out"), 0, "split_buddy"), "0");
    ck_assert_str_eq(cell(read_file("out"), 0, "splitting"), "1");
}

TEST(blocks_that_lie_far_apart_are_still_freed_every_other_one) {
    plant("s", IN_C, (Edit){"malloc(self->total)", "malloc(16 * self->total)"});
    write_text("wide.sed",
               "s/arena + at\\b/arena + 16 * at/; s/arena + (at ^ size)/arena + 16 * (at ^ size)/;"
               "s/block + block->size/block + 16 * block->size/; s/HEADER - allocator->arena)/& "
               "\\/ 16/\n");
    write_text("points", "1 null_when_full\n");
    assert_has(sh_ok("sed -i -f wide.sed s/*.c && " GRADE "--points points s").out, "Score: 1/1");
}

TEST(a_read_past_the_arena_and_a_wrong_delete_are_warned_of_at_no_cost) {
    const int deletes = plant("delete", IN_CPP, (Edit){"delete[]", "delete"});
    const int reads = plant("top", IN_CPP, (Edit){"size < total && ", ""});
    const char *const report = sh_ok(GRADE "--min-score 100 delete top").out;
    assert_has(
        report,
        text_of("BuddyAllocator.cpp:%d: warning: BuddyAllocator::~BuddyAllocator() uses delete",
                deletes));
    assert_has(
        report,
        text_of("BuddyAllocator.cpp:%d: warning: BuddyAllocator::free(char*) reads past the arena",
                reads));
}

TEST(a_malloc_wrapper_and_a_bump_allocator_get_few_points) {
    plant("wrapper", IN_C, (Edit){"size_t wanted", "return malloc(size); size_t wanted"});
    plant("bump", IN_C,
          (Edit){"size_t wanted", "static size_t top; size = (size + 7) & ~7;\n"
                                  "if (top + size > allocator->total) return NULL;\n"
                                  "return allocator->arena + (top += size) - size; size_t wanted"});
    sh_ok("sed -i 's/    size_t at = (size_t)/return BUDDY_OK; &/' bump/*.c");
    sh_ok(GRADE "--csv out.csv wrapper bump");
    ck_assert_double_eq(number(read_file("out.csv"), 0, "score"), 0);
    ck_assert_double_le(number(read_file("out.csv"), 1, "score"), 30);
}

/* With the limit at a tenth, the busy loops stretch a test far past it on the wall's clock. */
LOOP_TEST(a_chatty_allocator_keeps_its_score_beside_a_dozen_busy_loops, LANGUAGES) {
    static const Edit chatter[] = {
        {"size_t wanted", "printf(\"%900zu\\n\", size); fflush(stdout); size_t wanted"},
        {"int size = basic;", "std::cerr << std::string(900, '-') << std::endl; int size = basic;"},
    };
    plant("s", _i, chatter[_i]);
    write_text("points", "1 ackerman\n1 random_stress\n");
    const Run run = sh_ok("one=\"taskset -c $(taskset -pc $$ | sed 's/.*[ ,-]//')\"; "
                          "for n in $(seq 12); do "
                          "  $one timeout 200 sh -c 'until [ -e started ]; do sleep 0.1; done; "
                          "    while [ -e started ]; do :; done' & "
                          "done; "
                          "printf '#!/bin/sh\\n%%s\\n' 'gcc \"$@\" || exit' "
                          "  \"case \\\"\\$*\\\" in *-shared*) touch $PWD/started; esac\" >cc; "
                          "sed s/gcc/g++/ cc >cxx; chmod +x cc cxx; "
                          "CC=$PWD/cc CXX=$PWD/cxx $one " GRADE "--timeout 0.3 --points points s; "
                          "rm started; wait");
    assert_has(run.out, "Score: 2/2\n");
}

LOOP_TEST(only_the_flags_of_a_plain_make_are_applied, LANGUAGES) {
    plant("s", _i,
          (Edit){"#include \"BuddyAllocator.h\"",
                 "#if defined(DEBUG) || !defined(NEEDED)\n#error flags\n#endif\n"
                 "#include \"BuddyAllocator.h\""});
    write_text("s/Makefile", text_of("all:\n\t%s -DNEEDED -c *.%s\n\ttouch $(shell touch ran) ran\n"
                                     "debug:\n\tcc -DDEBUG -c BuddyAllocator.%s\n",
                                     _i == IN_C ? "gcc" : "g++", suffixes[_i], suffixes[_i]));
    assert_has(sh_ok(GRADE "s").out, "Score: 100/100");
    sh_ok("! test -e s/ran");
}

LOOP_TEST(a_missing_return_scores_alike_with_gcc_and_clang, LANGUAGES) {
    static const Edit missing[] = {{"return BUDDY_OK;", ""}, {"return 0;", ""}};
    const int line = plant("s", _i, missing[_i]);
    const char *const compilers[] = {"CC=gcc CXX=g++", "CC=clang CXX=clang++"};
    for (int index = 0; index < COUNT(compilers); index++) {
        const Run run = sh_ok("%s " GRADE "s", compilers[index]);
        assert_has(run.out, "Score: 100/100");
        assert_has(run.out, text_of("BuddyAllocator.%s:%d: warning: ", suffixes[_i], line + 1));
        assert_has(run.out, "[-Wreturn-type]");
    }
}

TEST(an_instructor_can_reweight_the_table) {
    plant("s", IN_C, (Edit){"free(allocator->arena);", ""});
    write_text("points", "\xef\xbb\xbf"
                         "2.5 Splitting\r\n10\tarena_returned  No leak # yet\r\n");
    assert_has(sh_ok(GRADE "--points points s").out, "Score: 2.5/12.5\n");
    write_text("points", "5 splitting\n5 speling\n");
    assert_error(sh(GRADE "--points points s"), 1, "points:2: 'speling' is none of");
}

TEST(a_points_file_of_version_1_gives_the_columns_of_version_1) {
    write_text("points", "7 usable_blocks\n5 boundary_sizes\n5 rounding\n4 basic_block\n"
                         "8 splitting\n12 merge_any_order\n10 merge_to_top\n8 split_buddy\n"
                         "5 null_when_full\n5 recovery\n6 odd_memory\n3 one_arena\n"
                         "3 arena_returned\n9 ackerman\n10 random_stress\n");
    static const char columns[] =
        "student,score,usable_blocks,boundary_sizes,rounding,basic_block,splitting,merge_any_order,"
        "merge_to_top,split_buddy,null_when_full,recovery,odd_memory,one_arena,arena_returned,"
        "ackerman,random_stress,ns_per_pair,problem,";
    assert_has(sh_ok(GRADE "--points points --csv old.csv " SAMPLES "/c").out, "Score: 100/100");
    sh_ok(GRADE "--csv new.csv " SAMPLES "/c");
    ck_assert_ptr_eq(strstr(read_file("old.csv"), "dirty_memory"), NULL);
    ck_assert_int_eq(strncmp(read_file("old.csv"), columns, strlen(columns)), 0);
    ck_assert_int_eq(strncmp(read_file("new.csv"), columns, strlen(columns)), 0);
}
