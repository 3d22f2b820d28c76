# The allocator's own time a pair against the number of operations, from Ackerman rows.
here = ARG0[1:strlen(ARG0) - strlen("time-per-pair.gp")]
call here."style.gp" (ARG1) (ARG2) "time-per-pair"

width = 1100; height = 680
heading = "The allocator's own time for one alloc and its free, as the Ackerman run grows"
eval start
load here."sweep.gp"

set ylabel "time per pair (ns)"
set yrange [0:1.1 * pair_high * headroom]
eval "plot ".lines_of("pair")
