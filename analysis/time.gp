# Time against the number of operations, from Ackerman rows: of the whole verified run, and of the
# allocator alone. Each n has a line of its own, along which m grows. A third argument
# replaces the first panel's label.
here = ARG0[1:strlen(ARG0) - strlen("time.gp")]
call here."style.gp" (ARG1) (ARG2) "time"

width = 1100; height = 560
heading = "Time of the Ackerman run against its number of operations"
eval start
load here."sweep.gp"

low = (has_own_time && own_low < total_low ? own_low : total_low) / 2
set logscale y
set yrange [low:low * (2 * total_high / low)**headroom]
set format y "%.0s %cs"
set multiplot

set lmargin at screen 0.1
set rmargin at screen has_own_time ? 0.485 : 0.98
set ylabel ARGC > 2 ? ARG3 : "whole run: with filling and checking"
eval "plot ".lines_of("total")

if (has_own_time) {
    unset label; unset key
    set lmargin at screen 0.6
    set rmargin at screen 0.99
    set ylabel "the allocator alone: alloc and free"
    eval "plot ".lines_of("own")
}
unset multiplot
