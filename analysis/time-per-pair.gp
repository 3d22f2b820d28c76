# The allocator's own time a pair against the number of operations, from Ackerman rows.
here = ARG0[1:strlen(ARG0) - strlen("time-per-pair.gp")]
call here."read.gp" (ARG1) (ARG2) "time-per-pair"

width = 1100; height = 680
heading = "The allocator's own time for one alloc and its free, as the Ackerman run grows"
load here."style.gp"
load here."sweep.gp"

set ylabel "time per pair (ns)"
set yrange [0:1.1 * pair_high * headroom]
call here."lines.gp" "$pair" "$pair_ranges"
