/* The benchmark's description of its machine. */
#include "tests/support/shell.h"

static const struct {
    const char *lscpu;
    const char *processor;
} processors[] = {
    {"Vendor ID: AuthenticAMD\nModel name: AMD EPYC\nCPU family: 25\nModel: 1", "AMD EPYC (Zen 3)"},
    {"Vendor ID: AuthenticAMD\nModel name: AMD EPYC\nCPU family: 26\nModel: 2", "AMD EPYC (Zen 5)"},
    {"Vendor ID: AuthenticAMD\nModel name: AMD EPYC\nCPU family: 27\nModel: 1",
     "AMD EPYC (family 27, model 1)"},
    {"Vendor ID: ARM\nModel name: Neoverse-N1\nModel: 1", "Neoverse-N1"},
};

TEST(a_processor_is_named_by_what_it_reports) {
    for (size_t index = 0; index < sizeof processors / sizeof *processors; index++) {
        sh_ok("printf '#!/bin/sh\\necho \"%s\"\\n' >lscpu && chmod +x lscpu",
              processors[index].lscpu);
        const Run run = sh_ok("PATH=\"$PWD:$PATH\" \"$ROOT/bench/machine\" -O2 -O2 cc | "
                              "sed -n 's/^processor,\"\\(.*\\)\"/\\1/p' | tr -d '\\n'");
        ck_assert_str_eq(run.out, processors[index].processor);
    }
}
