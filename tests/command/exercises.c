/* --exercise. The offsets were worked by hand. */
#include "harness/exercise/reader.h"
#include "tests/support/shell.h"

#include <stdio.h>
#include <stdlib.h>

enum { TEXT_BYTES = 1024 };

static Run work(const char *options, const char *text) {
    write_text("x", text);
    return sh("memtest --exercise x %s", options);
}

/* Each request's place, and each release's name after a dash. */
static const char *places_in(const char *answers) {
    static char places[TEXT_BYTES];
    size_t length = 0;
    for (const char *at = answers; (at = strstr(at, "\nstep ")) != NULL;) {
        char verb[100];
        char name[100];
        ck_assert_int_eq(sscanf(++at, "%*s %*s %99s %99s", verb, name), 2);
        const char *const end = strchr(at, '\n');
        const char *const place = strstr(at, " at ");
        if (strcmp(verb, "release") == 0) {
            length += (size_t)sprintf(places + length, " -%s", name);
        } else if (place != NULL && place < end) {
            length += (size_t)sprintf(places + length, " %.*s", (int)(end - place - 4), place + 4);
        } else {
            length += (size_t)sprintf(places + length, " refused");
        }
    }
    return places + 1;
}

typedef struct Example {
    const char *options, *text, *places;
} Example;

static const Example exercises[] = {
    {"-s 1M", "Request 90 K\nRequest 230 K\n", "0 256K"},
    {"-s 1024", "Request 75; Request 33; Request 90; Return A; Request 50.", "0 128 256 -A 192"},
    {"-s 128", "1. request 32\n2. request 5\n3. request 60\n4. request 40\n", "0 32 64 refused"},
    {"-s 1K", "• request 200 bytes\n• request 50 bytes\n• release 200 bytes\n• request 130 bytes",
     "0 256 -A 0"},
    {"-s 64", "request A 8 pages\nrequest B 3 pages\nrequest C 4 pages", "0 8 12"},
    {"-s 1M",
     "A 128 Kilobytes\nB 128 Kilobytes\nC 128 Kilobytes\nD 128 Kilobytes\nrelease A\nrelease C\n"
     "E : 100 KB",
     "0 128K 256K 384K -A -C 0"},
    {"-s 16K", "request A 1,500\nrequest B 6-KB", "0 8K"},
    {"-s 1M", "Step,Name,Size\nrequest,A,100K\nrequest,B,\"1,500\"\nrelease,A,\n", "0 128K -A"},
    {"", "memory 1024\nNo;Action;Process;Size (KB)\n1;alloc;7;100\n2;alloc;8;100\n3;free;7;100",
     "0 128K -#7"},
    {"-s 1M", "| Job | Size |\n|---|---|\n| Mail | 3.6K |\n| Web | 3K |", "0 4K"},
    {"",
     "7.7 A 2-Mbyte block of\nmemory is allocated using the buddy system.\n"
     "a. Show what the following sequence does, as in Figure 7.6: Request 9K; Request 5K; Return "
     "A.",
     "0 16K -A"},
    {"",
     "A system manages a 64-KB segment with a smallest block size of 4 KB. Serve these requests:\n"
     "- 6-KB\n- 250 bytes\nNext, work through the following releases:\n- 250 bytes\n- 6 KB",
     "0 8K -B -A"},
    {"-s 1M", "Process P1 requests 70K of memory, then P2 asks for 35K. P1 terminates.",
     "0 128K -P1"},
    {"-s 1M", "A: 70K, B: 35K, C: 80K\nRelease A, B and C", "0 128K 256K -A -B -C"},
    {"-s 1024", "A 100 B 200 C 50", "0 256 128"},
    {"-s 1024", "p = malloc(100); q = malloc(2^4); free(p);", "0 128 -p"},
    {"-s 256", "(1) request 32 (2) request 5 (3) release A (4) request 9", "0 32 -A 48"},
    {"-s 1M", "request editor 60K\nrequest a 60K block\nrelease A", "0 64K -editor"},
    {"-s 1M", "Process 1 needs 60K. Process 2 needs 60K. Process 1 is released.", "0 64K -#1"},
    {"-s 1K", "a 0 100\na 1 100\nf 0", "0 128 -#0"},
    {"-s '64 pages'", "request 5, 10 and 20", "0 16 32"},
    {"-s 256K", "page size 4K\nrequest 3 pages\nrequest 1 page", "0 4"},
    {"-s 1M", "All sizes are in KB.\nrequest 70\nrequest 35\nrelease 70", "0 128K -A"},
    {"-s 240M", "request 10M\nrequest 100M\nrequest 100M\nrelease C", "224M 0 refused -C"},
    {"-s 1M -b 64K", "request 1K\nrequest 1K", "0 64K"},
    {"-s 1K --block-header 8 --base 0x4000", "request 60\nrequest 56", "0x4000 0x4080"},
    {"", "1024 bytes of memory starting at address 1000, with a 16-byte header\nA 64\nB 16",
     "1000 1128"},
    {"", "Q3. A one Megabyte memory. [5 marks]\nAllocate processes of 100, 240 and 64 KB.",
     "0 256K 128K"},
    {"-s 1M", "A(70K), B(35K), A ends, D(60K)\nThen B and D finish.", "0 128K -A 192K -B -D"},
    {"-s 1M", "Program A requests memory 34 K, order 1.\nB needs 1K.\nB is done.", "0 64K -B"},
    {"-s 1M", "P1 needs 20K\nWhat is the address of the 64K block?\na) 4 KB\nb) 12 KB", "0"},
    {"-s 1M", "The largest block is 1M.\nAllocation unit: 4K\nP1 needs 1K\nP2 needs 1K", "0 4K"},
    {"", "It has one block of 256K at address 0. After requests for 5K and 25K, what is left?",
     "0 32K"},
    {"-s 1M", "t=0 A arrives and needs 20K\nt=1 B arrives and needs 9K\nt=2 A leaves", "0 32K -A"},
    {"-s 1M", "The following memory requests are\nmade in order: 10 KB, 50 KB.", "0 64K"},
    {"-s 1024T", "request 1 byte\nrequest 1\nrelease A", "0 1 -A"},
    {"-s 1M", "3 requests of 100K", "0 128K 256K"},
    {"-s 1M", "Three processes each request 100K.", "0 128K 256K"},
    {"-s 1M", "Allocate two 60K blocks and 2 blocks of 30K. Two requests of 5K, 9K follow.",
     "0 64K 128K 160K 192K 208K"},
    {"-s 1M", "A and B each need 9K. C, D and E request 1K, 2K and 4K respectively.",
     "0 16K 32K 34K 36K"},
    {"-s 1M",
     "Request 1: Allocate 300K\nRequest 2: Allocate 9K\nRequest 3: Free the memory allocated for "
     "Request 1",
     "0 512K -#1"},
    {"-s 1M", "Request 300K\nRequest 9K\nRelease request 2", "0 512K -B"},
    {"-s 1M", "A requests 100K. B requests 100K. The first process terminates. C requests 60K.",
     "0 128K -A 0"},
    {"-s 1M", "Request A 100K. After A is released, request B 100K.", "0 -A 0"},
    {"", "The heap is 1 MB and a driver requests 40 KB.", "0"},
    {"", "We start with one block of size 1M.\nRequest 9K", "0"},
    {"", "8.15 In a 512-KB segment, memory is allocated using the buddy system.\nRequest 9K", "0"},
    {"-s 1M", "A: +50K\nB: +20K\nA: -50K", "0 64K -A"},
    {"-s 1M", "(A: +50K), (B:\n+20K), (A: -50K)", "0 64K -A"},
    {"-s 1M", "+ 50 KB\n+ 20 KB\n- 50 KB", "0 64K -A"},
    {"-s 1M", "50K\n20K\n-50K", "0 64K -A"},
    {"-s 1M", "-50K\n-20K\n-50K", "0 64K 128K"},
    {"-s 1M", "Request $R_1$ for $110 \\text{ KB}$\n**R2 = alloc(4 KiB)**\n`free(R_1)`",
     "0 128K -R_1"},
    {"-s 1M", "Request 100K (X), allocate 9K for job 7, then job 7 ends and frees its memory",
     "0 128K -#7"},
    {"-s 1M", "p = malloc(100)", "0"},
    {"", "4.2. It manages a 64K heap, starting at address 0x100. Your process needs 9K.", "0x100"},
    {"-s 1M", "First a request for 100K arrives. A request for 50K arrives. Release A.",
     "0 128K -A"},
    {"-s 1M",
     "A 9K. Is A released? Why is A allocated 16K? Where is the request for 9K placed? (4 M)", "0"},
    {"-s 1M", "Processes of size 9K, 5K and 1K arrive. Free the first and third.",
     "0 16K 24K -A -C"},
    {"-s 16K", "request 100, 12 and 3000", "0 128 4096"},
    {"", "There is one free block of order 4. A needs 3 pages, and B two pages.", "0 4"},
    {"-s 1M", "Show the buddy system after allocating memory requests of 300 KB, 60 KB.", "0 512K"},
    {"-s 1M", "A 9K, B 9K. Show the lists after A is freed. When A is freed, do any blocks merge?",
     "0 16K -A"},
    {"-s 1M", "A 600K. Where does the request of 600K go? Can a request of 9K be satisfied?",
     "0 refused"},
    {"-s 1M", "A request for 21K gets a block of size\n(1) 21K\n(2) 32K", "0"},
    {"",
     "A toy kernel looks after 64K of memory. Every request is rounded up to a power of "
     "2.\nRequests (in KB): 5, 20",
     "0 32K"},
    {"-s 8", "request 1, 1, 1 and 1; release A; release C; request 1", "0 1 2 3 -A -C 0"},
    {"-s 8 --tie newest", "request 1, 1, 1 and 1; release A; release C; request 1",
     "0 1 2 3 -A -C 2"},
    {"-s 8 --tie newest", "request 1, 1, 1 and 1; release C; release A; request 1",
     "0 1 2 3 -C -A 0"},
    {"-s 8", "Use the most recently freed block.\nrequest 1, 1, 1, 1; free A, C; request 1",
     "0 1 2 3 -A -C 2"},
};

LOOP_TEST(an_exercise_that_fits_the_patterns_is_answered, COUNT(exercises)) {
    const Run run = work(exercises[_i].options, exercises[_i].text);
    ck_assert_msg(run.status == 0, "%s", run.err);
    ck_assert_str_eq(places_in(run.out), exercises[_i].places);
}

/* Its steps and sizes as they were typed, or NULL if it is refused. */
static const Exercise *read_text(const char *options, const char *text, Exercise *exercise) {
    char memory[NAME_BYTES];

    FILE *const stream = fmemopen((void *)text, strlen(text), "r");
    REQUIRE(freopen("messages", "w", stderr) != NULL);
    *exercise = (Exercise){.path = "x"};
    if (sscanf(options, "-s %40[^-]", memory) == 1) {
        parse_amount(memory + (*memory == '\'' ? 1 : 0), &exercise->given[GIVEN_MEMORY]);
    }
    const bool is_read = read_exercise(stream, exercise) && exercise->given[GIVEN_MEMORY].is_given;
    fclose(stream);
    fflush(stderr);
    return is_read ? exercise : NULL;
}

static bool are_alike(const Exercise *one, const Exercise *other) {
    bool alike = one->count == other->count && one->tie == other->tie;
    for (int index = 0; index < one->count; index++) {
        const Step *const step = &one->steps[index];
        alike = alike && step->is_release == other->steps[index].is_release &&
                strcmp(step->name, other->steps[index].name) == 0 &&
                step->amount.thousandths == other->steps[index].amount.thousandths;
    }
    for (Given given = GIVEN_MEMORY; given < GIVEN_COUNT; given++) {
        alike = alike && one->given[given].thousandths == other->given[given].thousandths;
    }
    return alike;
}

/* An added word must get the exercise refused, or leave its steps unchanged. Only "each" may be
 * accepted anywhere: the others must be in a question, or in text that is reported as left out. */
LOOP_TEST(a_word_put_in_anywhere_is_refused_or_changes_no_step, COUNT(exercises)) {
    static const char *const words[] = {"each", "not", "twice", "before"};
    static Exercise plain, changed;
    const char *const text = exercises[_i].text;
    const bool has_question = strchr(text, '?') != NULL || strstr(text, "Show") != NULL;
    write_text("messages", "");
    REQUIRE(read_text(exercises[_i].options, text, &plain) != NULL);
    for (size_t at = 0; at <= strlen(text); at++) {
        const bool is_gap = at == 0 || strchr(" \n", text[at]) != NULL;
        for (int word = 0; is_gap && word < (UNDER_ASAN ? 1 : COUNT(words)); word++) {
            char longer[TEXT_BYTES];
            snprintf(longer, sizeof longer, "%.*s %s %s", (int)at, text, words[word], text + at);
            if (read_text(exercises[_i].options, longer, &changed) != NULL) {
                const bool is_left_out = strstr(read_file("messages"), "left out") != NULL;
                ck_assert_msg((word == 0 || has_question || is_left_out) &&
                                  are_alike(&plain, &changed),
                              "%s", longer);
            }
        }
    }
}

static const struct {
    const char *text, *cause;
} doubts[] = {
    {"request 9K\nrequest 9K\nrelease 9K", "x:3: A and B both have 9K"},
    {"request 9K\nrelease A\nrelease A", "x:3: A has been released already"},
    {"request 9K\nrelease Z", "x:2: no request so far is called Z"},
    {"request 9K\nrelase 9K", "x:2: 'relase 9K' is not understood"},
    {"request 9K\nafter a while nobody wants to keep or free A", "x:2: "},
    {"request A 9K\nrequest A 9K", "x:2: A is in use since step 1"},
    {"request 1,5K", "x:1: '1,5K': this comma is ambiguous"},
    {"request 100,200,300", "x:1: this is more than the memory"},
    {"request 1.500", "x:1: a point is ambiguous"},
    {"request 1 500", "x:1: 'request 1 500' is not understood"},
    {"request 4 × 1K", "is not understood at '*'"},
    {"request 2²", "x:1: "},
    {"request A -5", "is not understood at '-'"},
    {"request 100 kilobits", "is not understood at 'kilobits'"},
    {"request 3 pages", "add a line like 'page size 4K'"},
    {"request 99999999999999999999", "too large"},
    {"request A", "x:1: 'request A' is not understood"},
    {"memory 2M\nrequest 1",
     "x:1: 'memory 2M' is taken for the memory size, but an option gives another"},
    {"Job,Size,Duration\nA,5,9", "x:1: a table may have the columns"},
    {"Job,Size,Release time\nA,5,9", "x:1: a table may have the columns"},
    {"request 9K\nAnswer: 12K", "x:2: 'Answer: 12K' is not understood"},
    {"request 9K\nA goes away.", "x:2: 'A goes away' is not understood"},
    {"request 9K\nAll processes then terminate in reverse order.", "x:2: "},
    {"Maximum block size: 64K\nrequest 9K", "x:1: blocks here can be as large as the memory"},
    {"The upper half is always allocated.\nrequest 9K", "seems to set other rules"},
    {"request 30\nrequest 90", "x:1: which unit has the size in 'request 30'?"},
    {"request 30K\nrequest 90", "x:2: which unit"},
    {"Request A 9K. Request B 9K after A is released.", "is not understood at 'after'"},
    {"Request A 9K. Request B 9K\nafter A is released.", "is not understood at 'after'"},
    {"A 9K, B 9K. After step 1, release A.", "is not understood at 'release'"},
    {"A 9K. After each request, allocate 1K.", "is not understood at 'allocate'"},
    {"A and B request 9K", "write a request like 'request A 100K'"},
    {"3 requests of 5K and 9K", "is not understood"},
    {"request 9K x2", "is not understood at 'x2'"},
    {"request 9K, 18K, ...", "is not understood"},
    {"request 9K (needs 16K)", "is not understood"},
    {"request 9K\nThe process crashes.", "x:2: "},
    {"request 9K\nDo this again.", "x:2: "},
    {"Buddies are never merged.\nrequest 9K", "x:1: "},
    {"t=5 A needs 9K\nt=2 B needs 9K", "x:2: "},
    {"A 9K. Can a request of 5K be satisfied?\nCan a request of 6K be satisfied?", "x:2: "},
    {"Where does the request of 9K go?\nrequest 1K\nrequest 9K", "x:1: "},
    {"request 1K; release A; request 2K; request 3K; release request 3", "'release request 3'"},
    {"The size of the cache:\n4K", "x:2: "},
    {"tie lowest\ntie newest\nrequest 9K", "x:2: 'tie newest' breaks a tie in another way"},
    {"request 9K. Which of the following requests will fail?\n(a) 5K", "x:2: "},
    {"request 9K. What comes next?\n(a) A is released\n(b) Request 5K", "x:2: "},
    {"request 9K. Explain why 16K is allocated.", "is not understood"},
    {"request 9K\nA 16K block is allocated.", "x:2: "},
    {"request 9K\n(5 M)", "x:2: "},
    {"request 9K\nSolution\nAllocate 16K", "x:3: "},
    {"Use the largest free block.\nrequest 9K", "x:1: "},
    {"Use first fit.\nrequest 9K", "x:1: "},
    {"Requests that find no block wait.\nrequest 9K", "x:1: "},
    {"Half of the memory is in use.\nrequest 9K", "x:1: "},
    {"A 9K, B 5K, C 9K. Release the second 9K block.", "is not understood"},
    {"# nothing", "x has no step"},
};

LOOP_TEST(what_is_wrong_or_ambiguous_gets_a_message_with_its_line, COUNT(doubts)) {
    const Run run = work("-s 1M", doubts[_i].text);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, "");
    assert_has(run.err, doubts[_i].cause);
}

TEST(the_answers_use_the_books_words_and_the_exercises_unit) {
    const Run run = work("-s 16K", "request 3.6K\nrequest 4K\nrequest 4K\nrelease A\nrequest 7K\n"
                                   "release B\nShow the tree following Release A.");
    ck_assert_str_eq(run.err, "");
    assert_has(run.out, "and of several the lowest");
    assert_has(run.out, "  internal fragmentation: 0.4K in A, 0.4K in all\n");
    assert_has(run.out, "  external fragmentation: 8K free, but the largest free block is 4K\n");
    assert_has(run.out, "  buddy 4K XOR 4K = 0, in binary 0[1]00 -> 0[0]00\n"
                        "  merge 4K at 0 and 4K at 4K into 8K at 0\n");
    assert_has(run.out, "tree after step 4\n"
                        "  16K at 0: split\n"
                        "  |-- 8K at 0: split\n"
                        "  |   |-- 4K at 0: free\n"
                        "  |   `-- 4K at 4K: B, which asked for 4K\n");
    assert_has(run.out, "tree after step 6\n");
    assert_lacks(run.out, "tree after step 2\n");
    assert_has(sh_ok("memtest --exercise - -s 16K --tree 2,3 <x").out, "tree after step 2\n");
}

TEST(each_step_stands_beside_its_words_and_what_is_left_out_gets_a_note) {
    const Run run =
        work("--tie newest", "Good luck to you\nThe heap is 1M.\nP needs 7K, then P ends");
    assert_has(run.err, "x:1: note: 'Good luck to you' has no step");
    assert_has(run.out, "and of several the one freed last");
    assert_has(run.out, "        memory size            line 2: heap is 1M\n"
                        "     1. request P 7K           line 3: P needs 7K\n"
                        "     2. release P              line 3: P ends\n");
}

TEST(all_sentences_that_are_not_understood_are_told_at_once) {
    const Run run = work("-s 1M", "request 1,5K\nrequest 9K\nrelease it soon");
    ck_assert_int_eq(line_count(run.err), 2);
    assert_has(run.err,
               "x:3: 'release it soon' is not understood at 'release'; write a release like");
}

TEST(a_wrong_call_of_an_exercise_is_refused_and_loses_nothing) {
    assert_error(work("", "request 1"), 2, "the memory size is missing");
    assert_error(work("-s 1M -e knuth", "request 1"), 2, "--exercise takes no other");
    assert_error(work("-s 1M --tie last", "request 1"), 2, "give 'lowest' or 'newest'");
    assert_error(work("-s 1M --tree 2", "request 1"), 2, "steps from 1 to 1");
    assert_error(work("-s 1M --placements x", "request 1"), 2, "would write over");
    ck_assert_str_eq(read_file("x"), "request 1");
    assert_error(work("-s 1024", "request 70K"), 1, "give the memory size its unit");
    assert_error(work("-s 1M -b 3K", "request 70K"), 1, "a power of two");
    assert_error(sh("memtest --tree 1"), 2, "need --exercise");
    assert_error(sh("yes 'request 1' | memtest --exercise - -s 1M"), 1, "the limit is");
}

/* In ASCII, a is the 33rd letter from A. */
TEST(the_letters_that_stand_for_requests_end_at_z) {
    const Run run = sh("(seq -f 'P%%g 1K' 34; echo release a) | memtest --exercise - -s 1M");
    ck_assert_int_eq(run.status, 1);
    assert_has(run.err, "no request so far is called a");
}
