/* A wrong call gets one line that names the option and the cause, and status 2. */
#include "tests/support/shell.h"

static const char *const wrong_calls[][2] = {
    {"-s 0", "-s '0': it must not be zero"},
    {"-b -128", "-b '-128': it is negative"},
    {"-s 99999999999999999999", "too large"},
    {"-s 1,024", "ambiguous"},
    {"-s 12abc", "-s '12abc'"},
    {"-s '1\n2'", "-s '1?2'"},
    {"-s ''", "missing"},
    {"-b 1M", "-b 1048576 is larger than the memory"},
    {"-s 512 KB", "stray operand 'KB'"},
    {"128 524288", "memtest -b 128 -s 524288"},
    {"512K", "memtest -b BLOCKSIZE -s MEMSIZE"},
    {"-help", "-help: this option has two dashes: --help"},
    {"-n 1 -steps", "--steps"},
    {"-s", "-s needs a value"},
    {"--seed", "--seed needs a value"},
    {"-x", "-x: unknown option"},
    {"--bogus", "--bogus: unknown"},
    {"--latency=1", "takes no value"},
    {"-n 4", "-n: the limit is 3"},
    {"-n 0", "-n '0': it must be 1 or more"},
    {"-n 3-1", "backwards"},
    {"-m 1-", "missing"},
    {"-m 1.5", "-m '1.5'"},
    {"-m 13", "-m: the limit for n = 3 is 12"},
    {"-n 1 -m 4294967297", "the limit for n = 1 is 32766"},
    {"-n 2 -m 1-16000", "the limit is 1000000000"},
    {"-e nothing", "-e 'nothing': no such engine"},
    {"-e ,", "a name is missing"},
    {"-w nothing", "-w 'nothing': no such workload"},
    {"-i -w churn", "takes no other workload"},
    {"-o - --placements -", "cannot share standard output"},
    {"--record f", "--record takes a command"},
    {"--record f -s 1M -- ls", "--record takes no other option"},
    {"--record - -- ls", "standard output is the command's"},
    {"-o ''", "empty"},
    {"--repeat 0", "from 1 to 1000"},
    {"--seed -1", "negative"},
    {"--max-request 3", "4 or more"},
};

LOOP_TEST(a_wrong_call_is_refused, COUNT(wrong_calls)) {
    assert_error(sh("memtest %s", wrong_calls[_i][0]), 2, wrong_calls[_i][1]);
}

TEST(help_and_version_go_to_standard_output) {
    const Run help = sh_ok("memtest --help");
    assert_has(help.out, "memtest [-b <blocksize>] [-s <memsize>]");
    assert_has(help.out, "buddy-eager");
    ck_assert_str_eq(sh_ok("memtest -h").out, help.out);
    ck_assert_int_eq(strncmp(sh_ok("memtest --version").out, "memtest ", 8), 0);
}
