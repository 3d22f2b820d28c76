#include "bench/commands.h"

#include "harness/base/messages.h"
#include "harness/base/process.h"
#include "harness/measure/worker.h"
#include "workloads/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const Program programs[PROGRAMS] = {
    {"sqlite3", "exec sqlite3 :memory: \"create table t(id integer primary key, k text, v text);"
                "with recursive n(i) as (select 1 union all select i + 1 from n where i < 300000) "
                "insert into t select i, printf('%x', i * 2654435761 % 999983), printf('%.*c', i % "
                "200, 'v') from n;"
                "create index by_k on t(k); update t set v = upper(v) || k where id % 3 = 0;"
                "select substr(k, 1, 2), count(*), length(group_concat(v)) from t group by 1;\""},
    {"lua", "exec lua5.4 -e 'local function tree(d) if d == 0 then return {} end "
            "return {tree(d - 1), tree(d - 1)} end "
            "local kept, words, total = tree(16), {}, 0 "
            "for i = 1, 60 do total = total + #tree(13) end "
            "for i = 1, 600000 do words[i % 50000 + 1] = {name = (\"w\"):rep(i % 150) .. i} end "
            "print(#kept, total, #words, words[7].name)'"},
    {"jq",
     "exec jq -nc '[range(120000) | {id: ., tag: \"t\\(. % 977)\", parts: [., . * 2, \"p\\(.)\"]}]"
     " | tojson | fromjson | group_by(.tag) | map({tag: .[0].tag, n: length}) | .[:9]'"},
    {"perl", "exec perl -e 'my %h; for my $round (1 .. 3) { %h = (); for my $i (1 .. 150000) { "
             "$h{\"key$i\"} = [$i, \"x\" x ($i % 120), {round => $round}] } } "
             "print length(join \",\", map { $h{$_}[1] } sort keys %h), \"\\n\"'"},
    {"cc1",
     "exec \"$(gcc -print-prog-name=cc1)\" -quiet -imultiarch \"$(gcc -print-multiarch)\" -O3 -g "
     "BuddyAllocator.c -o -"},
    {"python", "PYTHONMALLOC=malloc PYTHONHASHSEED=0 exec \"$(python3 -c 'import sys; "
               "print(sys.executable)')\" "
               "-S -c 'import json, re, textwrap\n"
               "for i in range(600):\n"
               " text = json.dumps({f\"k{j}\": [i, \"w\" * (j % 40)] for j in range(60)})\n"
               " textwrap.fill(\" \".join(re.findall(\"[a-z]+\", str(json.loads(text)))))'"},
    {"bash", "exec bash -c 'declare -A seen; for ((i = 0; i < 6000; i++)); do "
             "word=key$((i * 7919 % 1500)); seen[$word]+=\"${word^^} \"; done; echo ${#seen[@]}'"},
    {"troff",
     "awk 'BEGIN { for (i = 0; i < 3000; i++) print (i % 40 ? \".B\" : \".SH\"), \"item\", i "
     "\"\\nA few words of running text for line\", i * i }' >\"$BUILD/input.man\" && "
     "exec troff -Tps -man \"$BUILD/input.man\""},
    {"gnuplot", "exec gnuplot -e 'set terminal dumb; set samples 300; do for [i = 1:2000] { "
                "set title sprintf(\"wave %d\", i); "
                "plot for [k = 1:3] sin(k * x / (i + 1.0)) title \"line \".k; }'"},
    {"sed", "awk 'BEGIN { for (i = 0; i < 4000; i++) print \"user\" i \"@host\" i % 97 \".example "
            "id=\" i * i }' "
            ">\"$BUILD/input.txt\" && LC_ALL=C exec sed -E "
            "'s/([a-z]+)([0-9]+)@([a-z0-9]+)/\\3:\\2:\\1/; H; $!d; x' \"$BUILD/input.txt\""},
};

const char *const malloc_names[MALLOCS] = {"libc", "mimalloc", "buddy-malloc"};

const Program *first_program(void) {
    return effort.brief ? &programs[PROGRAMS - 1] : programs;
}

/* Paths and commands reach the shell as variables, so they need no quoting. */
void prepare(const char *command, Malloc which) {
    char build[PATH_MAX];
    static char libraries[MALLOCS][PATH_MAX];
    if (own_path(build)) {
        *strrchr(build, '/') = '\0';
    }
    if (which != GLIBC && libraries[which][0] == '\0') {
        find_preload(libraries[which], &engine_named(malloc_names[which])->preload);
    }
    setenv("MEMTEST", "./memtest", 0);
    setenv("BUILD", build, 1);
    setenv("LIBRARY", libraries[which], 1);
    setenv("COMMAND", command, 1);
}

/* What the loader says about a library that it cannot preload counts as output too. */
bool run_shell(const char *script, Outcome *outcome) {
    FILE *const output = popen(script, "r");
    char line[LINE_BYTES];
    *outcome = (Outcome){0};
    while (output != NULL && fgets(line, sizeof line, output) != NULL) {
        for (const char *at = outcome->last_line; *at != '\0'; at++) {
            outcome->digest = random_mix(outcome->digest + (unsigned char)*at);
        }
        memcpy(outcome->last_line, line, sizeof line);
    }
    const bool ok = output != NULL && pclose(output) == 0;
    if (!ok) {
        message("this failed; 'make deps' installs the programs: %s", getenv("COMMAND"));
    }
    return ok;
}
