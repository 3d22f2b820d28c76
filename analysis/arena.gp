# The arena over time, from the --placements of one workload: a panel for each engine, and a bar
# for the life of each block.
call ARG0[1:strlen(ARG0) - strlen("arena.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest --placements FILE, with a block that was served" \
    "step op id offset" 'filled("offset")'

# Of a student's block, only the bytes that were asked for are known. Its reserved_bytes is empty,
# which in a last column only valid() can tell.
RESERVED_BYTES = 7
height(unused) = valid(RESERVED_BYTES) ? column(RESERVED_BYTES) : column("size")
stats data using "step":(strcol("offset") eq "" ? NaN : column("offset") + height(0)) nooutput
rows = STATS_records
last_step = STATS_max_x + 1
KiB = 1024.0
top = STATS_max_y / KiB

# A hash table from an id to the bar of its block. Ids can be too large for gnuplot's numbers.
cells = 2 * rows + 1
array ids[cells]; array bar_of[cells]
probe(id, cell) = ids[cell] eq "" || ids[cell] eq id ? cell : probe(id, cell % cells + 1)
cell_of(id) = probe(id, int(real(id[strlen(id) > 9 ? strlen(id) - 8 : 1:*])) * 7919 % cells + 1)

array starts[rows]; array ends[rows]; array lows[rows]; array highs[rows]

# A free ends a bar, an allocation starts one, and a realloc does both.
end_bar(cell) = (bar = bar_of[cell], bar_of[cell] = 0, bar > 0 ? (ends[bar] = column("step")) : 0)
start_bar(cell) = (bars = bars + 1, bar_of[cell] = bars, ids[cell] = strcol("id"), \
    starts[bars] = column("step"), ends[bars] = last_step, lows[bars] = column("offset") / KiB, \
    highs[bars] = lows[bars] + height(0) / KiB)
follow(cell) = (end_bar(cell), strcol("op") eq "f" ? 0 : start_bar(cell))

set multiplot layout 1, words(engines) title "Where blocks lie in the arena, and for how long"
set xlabel "operation (number)"
set ylabel "offset in the arena (KiB)"
set xrange [0:last_step]
set yrange [0:top]
set xtics 10**floor(log10(last_step)) / (last_step < 3 * 10**floor(log10(last_step)) ? 2.0 : 1) rotate by -45
set style fill solid 0.55 border
unset key
do for [engine in engines] {
    do for [cell = 1:cells] { ids[cell] = ""; bar_of[cell] = 0 }
    bars = 0
    stats [*:*][*:*] data using (strcol("engine") eq engine && strcol("offset") ne "" ? \
                                 follow(cell_of(strcol("id"))) : 0, 0) nooutput
    set title engine
    plot sample [bar = 1:bars > 1 ? bars : 2:1] "+" using (i = int(bar) > bars ? 1 : int(bar), \
        starts[i]):(lows[i]):(starts[i]):(ends[i]):(lows[i]):(highs[i]) \
        with boxxyerror linewidth 0.4 linecolor rgb colour(engine)
}
unset multiplot
