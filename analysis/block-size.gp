# Time and memory against the basic block size, from one workload at several -b.
here = ARG0[1:strlen(ARG0) - strlen("block-size.gp")]
call here."read.gp" (ARG1) (ARG2) "block-size"

width = 1200; height = 620
heading = "The effect of the basic block size on time and memory (lower is better)"
load here."style.gp"
set multiplot layout 1, 2 margins 0.09, 0.98, above_key(|engines|), top spacing 0.09
set xlabel "basic block size (bytes)"
set logscale x 2
set xrange [x_low / 1.3:x_high * 1.3]
set xtics 1, 4

set ylabel "time per pair (ns)"
set yrange [0:1.1 * pair_high * headroom]
call here."lines.gp" "$pair" "$pair_ranges"

unset label; unset key
set ylabel "peak bytes reserved / peak bytes requested"
set yrange [0:waste_high * headroom]
call here."lines.gp" "$waste" "$waste_ranges"
unset multiplot
