/* The trace reader: every form that it takes, and every error that it names. */
#include "workloads/trace.h"
#include "tests/support/shell.h"
#include "workloads/lines.h"

#include <stdlib.h>

typedef struct Bytes {
    const char *data;
    size_t size;
} Bytes;

#define BYTES(literal)                                                                             \
    { (literal), sizeof(literal) - 1 }

static TraceRemark remark;

static bool read_bytes(Trace *trace, Bytes bytes) {
    static const volatile sig_atomic_t never;
    write_file("trace", bytes.data, bytes.size);
    FILE *const stream = fopen("trace", "rb");
    const bool ok = trace_read(trace, stream, &never, &remark);
    fclose(stream);
    return ok;
}

static void assert_reads_as_the_clean_file(Bytes bytes) {
    static const Request clean[] = {{100, 7, 0, REQUEST_ALLOC},
                                    {0, 12, 1, REQUEST_ALLOC},
                                    {300, 7, 0, REQUEST_REALLOC},
                                    {0, 7, 0, REQUEST_FREE},
                                    {0, 12, 1, REQUEST_CLEANUP}};
    Trace trace;
    ck_assert_msg(read_bytes(&trace, bytes), "%s", remark.text);
    ck_assert_uint_eq(remark.line, 0);
    ck_assert_uint_eq(trace.request_count, COUNT(clean));
    ck_assert_uint_eq(trace.slot_count, 2);
    ck_assert_mem_eq(trace.requests, clean, sizeof clean);
    trace_free(&trace);
}

static const Bytes forms[] = {
    BYTES("a 7 100\na 12 0\nr 7 300\nf 7\n"),
    BYTES("20000\n2\n4\n1\na 7 100\na 12 0\nr 7 300\nf 7\n"),
    BYTES("0\r\n2\r\n4\r\n1\r\na 7 100\r\na 12 0\r\nr 7 300\r\nf 7\r\n"),
    BYTES("a 7 100\ra 12 0\rr 7 300\rf 7\r"),
    BYTES("2\n4\na 7 100\na 12 0\nr 7 300\nf 7\n"),
    BYTES("2\n7\nf -1\na 7 100\nW 7 100\nr 12 0\nr 7 300\nf 7\nf -1\n"),
    BYTES("a 7 100\na 12 0\nr 7 300\nf 7"),
    BYTES("Request 7 100 bytes\nMALLOC 12 0K\nrealloc 7 300B # !\nrelease 7"),
    BYTES("allocate 7 0x64\nalloc 12 0\nr 7 0x12c\nfree 7"),
    BYTES("\xef\xbb\xbf"
          "1\n2\n4\n1\na 7 100\na 12 0\nr 7 300\nf 7\n"),
    BYTES("  a\t7   100 \n\n \t\nA 12 0\t\nR 7 300\n\nF 7\n\n\n"),
    BYTES(
        "# caf\xe9 \x93\xfa\n1 # heap\n\n2\n4\n1\na 7 100#\xff\xfe\0x\na 12 0\nr 7 300\nf 7 # end"),
    BYTES("a\xc2\xa0"
          "7\xa0"
          "100\na 0xC 0\nr 007 +300\nf 7\n\x1a"),
};

LOOP_TEST(a_file_as_people_save_it_reads_like_a_clean_one, COUNT(forms)) {
    assert_reads_as_the_clean_file(forms[_i]);
}

/* The comment's characters hold the bytes of CR and LF. */
LOOP_TEST(wide_encodings_read_like_it_with_or_without_a_mark, 8) {
    static const uint_least16_t text[] =
        u"\uFEFFa 7 100 # \u0A0D\u0D0A\r\na\u00A012 0\r\nr 7 300\r\nf 7";
    const size_t width = _i & 1 ? 4 : 2;
    char bytes[4 * COUNT(text)];
    size_t size = 0;
    for (int index = _i >> 2; text[index] != 0; index++) {
        for (size_t byte = 0; byte < width; byte++) {
            bytes[size++] = (char)((uint32_t)text[index] >> 8 * (_i & 2 ? width - 1 - byte : byte));
        }
    }
    assert_reads_as_the_clean_file((Bytes){bytes, size});
}

static const struct {
    Bytes bytes;
    uint64_t line;
    const char *cause;
} errors[] = {
    {BYTES("a 0 1\r\n\r\nx 0\r\n"), 3, "unknown operation 'x'"},
    {BYTES("a 0 1\rtake 1 1\r"), 2, "unknown operation 'take'"},
    {BYTES("request A 1K\nrelease a\n"), 2, "id a is not live"},
    {BYTES("request A 1K\nrequest A 1K\n"), 2, "id A is already live"},
    {BYTES("request 100 K\n"), 1, "needs a name and a size"},
    {BYTES("request A 1,024K\n"), 1, "the size '1,024K': a comma is ambiguous"},
    {BYTES("request A 10 apples\n"), 1, "the size '10 apples': after the number, only a unit"},
    {BYTES("a this_name_has_more_than_forty_letters_in_it 1\n"), 1, "the limit is 40"},
    {BYTES("a\n"), 1, "the id is missing"},
    {BYTES("a 0 # 5\n"), 1, "the size is missing"},
    {BYTES("a -1 5\n"), 1, "the id '-1' is negative"},
    {BYTES("a 1 -5\n"), 1, "the size '-5' is negative"},
    {BYTES("a 18446744073709551616 5\n"), 1, "overflows"},
    {BYTES("a 1 0x10000000000000000\n"), 1, "overflows"},
    {BYTES("a 1 1.5\n"), 1, "'1.5' is not a whole number"},
    {BYTES("a 1 1e3\n"), 1, "'1e3' is not a whole number"},
    {BYTES("a 1 -\n"), 1, "'-' is not a whole number"},
    {BYTES("a 1 1 000\n"), 1, "unexpected '000'"},
    {BYTES("a 1 1\nf 1 1\n"), 2, "unexpected '1'"},
    {BYTES("f 3\n"), 1, "id 3 is not live"},
    {BYTES("a 3 1\nr 3 0\nr 3 5\na 3 2\n"), 4, "id 3 is already live"},
    {BYTES("a 3 0\na 3 2\n"), 2, "id 3 is already live"},
    {BYTES("f -2\n"), 1, "the id '-2' is negative"},
    {BYTES("a 1 1\nw 1\n"), 2, "the size is missing"},
    {BYTES("f -1\n"), 1, "empty"},
    {BYTES("= Start\n@ ./a:[0x1180] + 0x55d0 0x64\n"), 1, "a log of mtrace, not a trace; make one"},
    {BYTES("@ ./a:[0x1180] + 0x55d0 0x64\n"), 1, "mtrace"},
    {BYTES("==71== Memcheck, a memory error detector\n"), 1, "valgrind"},
    {BYTES("--71-- malloc(16) = 0x4A42040\n"), 1, "valgrind"},
    {BYTES("ls->malloc(472)      = 0x55d0\n"), 1, "ltrace"},
    {BYTES("4711 12:00:01 free(0x55d0) = <void>\n"), 1, "ltrace"},
    {BYTES("__libc_start_main(0x401, 1 <unfinished ...>\n"), 1, "ltrace"},
    {BYTES("v 10400 3\nX ./a\n"), 1, "heaptrack"},
    {BYTES("\x28\xb5\x2f\xfd\4\0\1"), 1, "heaptrack"},
    {BYTES("a 3 1\na 3 2\n"), 2, "id 3 is already live"},
    {BYTES("1\n2\n3\na 0 1\n"), 4, "has 3 numbers; give 2, 4 or none"},
    {BYTES("1\n2\n3\n4\n5\n"), 5, "unknown operation '5'"},
    {BYTES("1 2 3 4\n"), 1, "one number a line"},
    {BYTES(""), 1, "empty"},
    {BYTES("# nothing\n\n"), 2, "empty"},
    {BYTES("0\n0\n0\n1\n"), 4, "empty"},
    {BYTES("\x7f"
           "ELF\2\1\1\0\0\0"),
     1, "binary"},
    {BYTES("\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), 1, "binary"},
    {BYTES("a 0 1\na 1 2\0\0\n"), 2, "binary"},
    {BYTES("\xff\xfe"
           "a\0 \0"
           "1"),
     1, "middle of a UTF-16 character"},
};

LOOP_TEST(an_error_names_its_line_and_cause, COUNT(errors)) {
    Trace trace;
    ck_assert(!read_bytes(&trace, errors[_i].bytes));
    assert_has(remark.text, errors[_i].cause);
    ck_assert_uint_eq(remark.line, errors[_i].line);
}

TEST(a_realloc_to_zero_is_a_free_only_if_the_id_is_allocated_anew) {
    static const RequestKind kinds[] = {REQUEST_ALLOC, REQUEST_FREE, REQUEST_ALLOC, REQUEST_REALLOC,
                                        REQUEST_FREE};
    Trace trace;
    ck_assert(read_bytes(&trace, (Bytes)BYTES("a 1 9\nr 1 0\na 1 8\nr 1 0\nf 1\n")));
    ck_assert_uint_eq(trace.request_count, COUNT(kinds));
    for (int index = 0; index < COUNT(kinds); index++) {
        ck_assert_int_eq(trace.requests[index].kind, kinds[index]);
    }
    ck_assert_uint_eq(trace.allocation_count, 3);
    trace_free(&trace);
}

TEST(names_stay_apart_from_numbers_and_sizes_take_units) {
    static const char *const names[] = {"A", "0", "voil\xc3\xa0", "a"};
    static const size_t sizes[] = {100 << 10, 3 << 19, 27, 2048};
    Trace trace;
    ck_assert(read_bytes(
        &trace, (Bytes)BYTES("a A: 100K\na 0 1.5 MiB\na voil\xc3\xa0 0x1B\na a 2\xc2\xa0kb")));
    for (int index = 0; index < COUNT(names); index++) {
        const Name name = name_of(&trace.names, trace.requests[index].id);
        ck_assert_str_eq(name.text, names[index]);
        ck_assert_uint_eq(trace.requests[index].size, sizes[index]);
    }
    trace_free(&trace);
}

TEST(a_line_may_reach_the_limit_but_not_pass_it) {
    static char line[MAX_LINE_LENGTH + 1] = "a 0 1 #";
    Trace trace;
    memset(line + strlen(line), 'x', sizeof line - strlen(line));
    ck_assert(read_bytes(&trace, (Bytes){line, MAX_LINE_LENGTH}));
    trace_free(&trace);
    ck_assert(!read_bytes(&trace, (Bytes){line, MAX_LINE_LENGTH + 1}));
    assert_has(remark.text, "the limit is 65536");
}

TEST(slots_follow_the_live_blocks_whatever_the_ids) {
    enum { LIVE = 1000, ROUNDS = 20 };
    char *text = NULL;
    size_t size = 0;
    FILE *const out = open_memstream(&text, &size);
    for (unsigned long long index = 0; index < LIVE * ROUNDS; index++) {
        if (index >= LIVE) {
            fprintf(out, "f %llu\r\n", ~((index - LIVE) % (2 * LIVE) << 40));
        }
        fprintf(out, "a %llu 8\r\n", ~(index % (2 * LIVE) << 40));
    }
    fclose(out);
    Trace trace;
    ck_assert(read_bytes(&trace, (Bytes){text, size}));
    ck_assert_uint_eq(trace.slot_count, LIVE);
    ck_assert_uint_eq(trace.request_count, 2 * LIVE * ROUNDS);
    ck_assert_uint_eq(trace.requests[0].id, UINT64_MAX);
    trace_free(&trace);
    free(text);
}
