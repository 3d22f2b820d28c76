/* Real programs, on the replacement and under the recorder. */
#include "tests/preload/replacement.h"

#include <signal.h>

#define SQLITE                                                                                     \
    "sqlite3 :memory: \"create table t as with recursive n(i) as (select 1 union all select i + "  \
    "1 "                                                                                           \
    "from n where i < 3000) select i, hex(i * i) k from n; create index x on t(k); "               \
    "select count(*), length(group_concat(k)) from t\""

static const char *const commands[] = {
    SQLITE,
    "lua5.4 -e 'local t = {} for i = 1, 1e5 do t[i % 999 + 1] = {i .. \"x\"} end print(t[5][1])'",
    "jq -nc '[range(5000) | {a: ., b: \"x\\(. % 7)\"}] | group_by(.b) | map(length)'",
    "perl -e '$h{$_} = \"x\" x ($_ % 300) for 1 .. 30000; fork or exit; wait; print length join "
    "\"\", %h'",
    "gcc -O1 -S -o - \"$ROOT/BuddyAllocator.c\" | cksum",
    "seq 400000 | sort -r --parallel=2 -S 50M | cksum",
    "python3 -c 'import concurrent.futures as f; "
    "print(sum(f.ThreadPoolExecutor(4).map(lambda n: len(str(list(range(n)))), range(999))))'",
    "ulimit -v 30000; " SQLITE,
    "valgrind -q --tool=none " SQLITE,
};

LOOP_TEST(a_real_program_gives_the_same_output, COUNT(commands)) {
    const Run plain = sh_ok("%s", commands[_i]);
    /* The folder's path may have a space, which LD_PRELOAD cannot hold. */
    const Run ours =
        sh_ok("export LD_LIBRARY_PATH=\"$(dirname '%s')\" LD_PRELOAD=libbuddy-malloc.so; %s",
              replacement_path(), commands[_i]);
    ck_assert_str_ne(plain.out, "");
    ck_assert_str_eq(ours.out, plain.out);
    ck_assert_str_eq(ours.err, "");
}

TEST(a_recorded_sqlite3_run_replays_on_every_engine) {
    const Run run = sh_ok("memtest --record t.rep -- %s", SQLITE);
    ck_assert_str_eq(run.out, sh_ok("%s", SQLITE).out);
    assert_has(run.err, "operations of sqlite3 (process");
    const Run replay = sh_ok("memtest -t t.rep -b 1K -s 4M -e all --repeat 1 -o -");
    const Run plain = sh_ok("memtest -e all -n 1 -m 1 -o -"); /* which names any missing malloc */
    ck_assert_str_eq(replay.err, plain.err);
    ck_assert_int_eq(line_count(replay.out), line_count(plain.out));
    ck_assert_double_gt(number(replay.out, 0, "allocations"), 3000);
    /* This engine's time grows with the number of basic blocks, so it gets few. */
    const Run clocked = sh_ok("memtest -t t.rep -b 16K -s 8M -e puttkamer-clocked --repeat 1");
    ck_assert_str_eq(clocked.err, "");
}

static void compile(const char *body, const char *flags) {
    write_text("p.c", ""); /* which enters the scratch folder */
    FILE *const out = fopen("p.c", "w");
    fprintf(
        out,
        "#include <pthread.h>\n#include <stdlib.h>\n#include <sys/wait.h>\n#include <unistd.h>\n"
        "void *work(void *p) { for (int i = 0; i < 100000; i++) free(realloc(malloc(77), 777)); "
        "return p; }\n"
        "int main(void) { %s }\n",
        body);
    fclose(out);
    sh_ok("cc -w -fno-builtin %s p.c -o p", flags);
}

TEST(every_call_of_the_last_program_is_recorded_and_none_of_a_child) {
    compile("void *a = malloc(1), *b = calloc(2, 3), *c; a = realloc(a, 99999); free(b); free(0);"
            "if (fork() == 0) { work(0); _exit(0); } wait(0); malloc(-1); realloc(a, -1);"
            "posix_memalign(&c, 64, 7); realloc(c, 0); aligned_alloc(32, 64); valloc(5); abort();",
            "");
    const Run run = sh("ulimit -c 0; exec memtest --record t -- sh -c 'ls >/dev/null; exec ./p'");
    ck_assert_int_eq(run.signal, SIGABRT);
    ck_assert_str_eq(read_file("t"), "0\n3\n8\n1\n"
                                     "a 0 1\na 1 6\nr 0 99999\nf 1\na 1 7\nf 1\na 1 64\na 2 5\n");
}

TEST(all_threads_are_recorded) {
    compile("pthread_t t[3]; for (int i = 0; i < 3; i++) pthread_create(t + i, 0, work, 0);"
            "for (int i = 0; i < 3; i++) pthread_join(t[i], 0);",
            "-pthread");
    sh_ok("memtest --record t -- ./p");
    ck_assert_str_eq(sh_ok("grep -c ' 77$' t; grep -c '^r.* 777$' t").out, "300000\n300000\n");
    ck_assert_str_eq(sh_ok("memtest -t t --repeat 1").err, "");
}

TEST(input_output_status_and_signals_are_passed_on) {
    const Run run = sh("echo in | memtest --record t -- sh -c 'cat; echo err >&2; exit 7'");
    ck_assert_int_eq(run.status, 7);
    ck_assert_str_eq(run.out, "in\n");
    ck_assert_int_eq(strncmp(run.err, "err\nmemtest: recorded", 21), 0);
    const pid_t child =
        sh_start("exec memtest --record u -- perl -e "
                 "'$SIG{TERM} = sub { exit 9 }; $| = 1; print \"up\"; sleep 1 while 1'");
    wait_for_text(child, ".out", "up");
    kill(child, SIGTERM);
    ck_assert_int_eq(sh_finish(child).status, 9);
    sh_ok("memtest -t u -s 4M");
}

/* Prints the number of each signal that it gets, and ends at the last real-time signal. */
static pid_t start_listener(void) {
    compile("sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0); puts(\"up\");"
            "for (int s; fflush(stdout), (s = sigwaitinfo(&all, 0)) != SIGRTMAX;)"
            "printf(\"<%d>\", s);",
            "-include signal.h -include stdio.h");
    const pid_t child = sh_start("exec setsid memtest --record t -- ./p");
    wait_for_text(child, ".out", "up");
    return child;
}

LOOP_TEST(every_signal_arrives_once_whether_sent_to_memtest_or_to_its_group, 2) {
    const pid_t child = start_listener();
    char expected[512] = "up\n";
    for (int turn = 1; turn < SIGRTMAX; turn++) {
        /* SIGCONT and the signals that stop cancel each other while pending, so it goes first. */
        const int number = turn == 1 ? SIGCONT : turn == SIGCONT ? 1 : turn;
        if (number != SIGKILL && number != SIGSTOP && (number <= SIGSYS || number >= SIGRTMIN)) {
            kill(_i == 0 ? child : -child, number);
            const size_t length = strlen(expected);
            snprintf(expected + length, sizeof expected - length, "<%d>", number);
            wait_for_text(child, ".out", expected + length);
        }
    }
    kill(child, SIGRTMAX);
    const Run run = sh_finish(child);
    ck_assert_str_eq(run.out, expected);
    assert_has(run.err, "memtest: recorded");
}

TEST(the_command_starts_with_the_signals_that_memtest_was_given) {
    const char *const ignore = "perl -e '$SIG{$_} = IGNORE for qw(CHLD HUP XFSZ); exec @ARGV'";
    const char *const show = "grep -E '^Sig(Ign|Blk)' /proc/self/status";
    ck_assert_str_eq(sh_ok("%s memtest --record t -- %s", ignore, show).out,
                     sh_ok("%s %s", ignore, show).out);
}

/* A stop takes a pending SIGCONT away from the witness. The pauses vary, to meet that moment. */
TEST(a_group_that_is_stopped_and_continued_quickly_gets_no_sigcont_from_memtest) {
    compile("sigset_t all; siginfo_t info; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0);"
            "puts(\"up\"); fflush(stdout); int passed_on = 0;"
            "while (sigwaitinfo(&all, &info) != SIGRTMAX) passed_on += info.si_pid == getppid();"
            "printf(\"%d\", passed_on);",
            "-include signal.h -include stdio.h");
    const pid_t child = sh_start("exec setsid memtest --record t -- ./p");
    wait_for_text(child, ".out", "up");
    for (int round = 0; round < 6000; round++) {
        kill(-child, round % 2 == 0 ? SIGSTOP : SIGCONT);
        for (int call = 0; call < round % 37 * 20; call++) {
            getppid();
        }
    }
    kill(child, SIGRTMAX);
    /* The kernel signals a group's members one by one, which leaves a rare race. */
    ck_assert_int_le(strtol(sh_finish(child).out + strlen("up"), NULL, 10), 3);
}

TEST(a_signal_that_ends_the_command_leaves_its_trace) {
    const Run run = sh("exec memtest --record t -- sh -c 'kill -USR1 $PPID; while :; do :; done'");
    ck_assert_int_eq(run.signal, SIGUSR1);
    sh_ok("memtest -t t");
}

TEST(when_nothing_can_be_recorded_it_says_so_and_keeps_the_old_file) {
    write_text("t", "old");
    compile("malloc(1); return 3;", "-static");
    assert_error(sh("memtest --record t -- ./p"), 3, "nothing was recorded: ./p did not load");
    assert_error(sh("memtest --record t -- ./missing"), 127, "cannot run ./missing");
    assert_error(sh("memtest --record no/t -- echo ran"), 1, "cannot write no/t");
    assert_error(sh("memtest --record /dev/full -- sh -c :"), 1, "cannot write /dev/full");
    ck_assert_str_eq(read_file("t"), "old");
}

TEST(recording_and_the_engine_work_from_a_folder_with_a_space) {
    sh_ok("mkdir 'a b' && cp \"$(command -v memtest)\" \"$(dirname '%s')\"/libbuddy-*.so 'a b'",
          replacement_path());
    assert_has(sh_ok("'a b/memtest' --record t -- ls").err, "memtest: recorded");
    assert_has(sh_ok("'a b/memtest' -t t -e buddy-malloc").out, "\nbuddy-malloc ");
}
