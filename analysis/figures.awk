# Turns the rows of machine.csv, sweep.csv and bench.csv into the troff strings that analysis.ms uses.
BEGIN { FS = "," }

function define(name, text) {
    gsub(/ /, "_", name)
    printf ".ds %s %s\n", name, text
}

function cell(name) { return $column[name] }

function with_commas(number) {
    while (number ~ /[0-9][0-9][0-9][0-9]/) sub(/[0-9][0-9][0-9](,|$)/, ",&", number)
    return number
}

FNR == 1 {
    for (at = 1; at <= NF; at++) column[$at] = at
    next
}

FILENAME == "machine.csv" {
    for (name in column) define(name, cell(name))
}

FILENAME == "sweep.csv" {
    run = cell("engine") ".A" cell("n") "." cell("m")
    define(run ".pairs", with_commas(cell("allocations")))
    define(run ".result", cell("result"))
    define(run ".seconds", sprintf("%.2f", cell("total_seconds")))
    define("memory", cell("memory_size") / 1048576)
    define("block", cell("block_size"))
    define("runs", FNR - 1)
    define("refused", refused += cell("refused"))
}

FILENAME == "bench.csv" {
    row = cell("part") "." cell("case") "." cell("engine")
    if (cell("part") == "target" && cell("case") ~ /best peer: geometric/) {
        define("mean_ratio", sprintf("%.2f", cell("median")))
    } else if (cell("part") == "target" && cell("case") ~ /arena of buddy/) {
        define("fit_percent", sprintf("%.1f", 100 * (cell("median") - 1)))
    } else if (cell("case") == "full merge") {
        define("full_merge_us", sprintf("%.0f", cell("median") / 1000))
    } else if (cell("part") == "speed" || cell("part") == "profile") {
        define(row, sprintf("%.1f", cell("median")))
        define(row ".ratio", sprintf("%.2f", cell("ratio")))
    }
}
