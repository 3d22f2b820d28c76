# Time against the number of operations, from Ackerman rows: of the whole verified run, and of the
# allocator alone. Each n has a line of its own, along which m grows. A third argument
# replaces the first panel's label.
here = ARG0[1:strlen(ARG0) - strlen("time.gp")]
call here."read.gp" (ARG1) (ARG2) "time"

width = 1100; height = 560
heading = "Time of the Ackerman run against its number of operations"
load here."style.gp"
load here."sweep.gp"

# Both panels have one scale. `headroom` leaves room above the lines for any crosses.
low = (has_own_time && own_low < total_low ? own_low : total_low) / 2.0
set logscale y
set yrange [low:low * (2 * total_high / low)**headroom]
set format y "%.0s %cs"
set multiplot

set lmargin at screen 0.12
set rmargin at screen has_own_time ? 0.485 : 0.98
# The column total_seconds.
set ylabel ARGC > 2 ? ARG3 : "whole run: with filling and checking"
call here."lines.gp" "$total" "$total_ranges"

if (has_own_time) {
    unset label; unset key
    set lmargin at screen 0.6
    set rmargin at screen 0.99
    # The column ns_per_pair, times the number of pairs.
    set ylabel "the allocator alone: alloc and free"
    call here."lines.gp" "$own" "$own_ranges"
}
unset multiplot
