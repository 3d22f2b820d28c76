# The time of one alloc and of one free against the number of free blocks, from -w holes at several
# --scale. Both panels have the same scale. A line that climbs shows a walk along a list.
here = ARG0[1:strlen(ARG0) - strlen("alloc-free.gp")]
call here."read.gp" (ARG1) (ARG2) "alloc-free"

width = 1100; height = 480
heading = "Time of one call against the number of free blocks (a steep climb shows a search)"
load here."style.gp"
set multiplot layout 1, 2 margins 0.13, 0.98, above_key(|engines|), top spacing 0.135
set xlabel "most free blocks at one time"
set logscale x 2
set xrange [x_low / 1.5:x_high * 1.5]
set xtics 2, 4

# The axis spans at least two powers of ten, so that a small rise does not look like a search.
low = 10**floor(log10(alloc_low < free_low ? alloc_low : free_low))
high = 2 * (alloc_high > free_high ? alloc_high : free_high)
set logscale y
set yrange [low:low * (high > 100 * low ? high / low : 100)**headroom]

set ylabel "one alloc (ns)"
call here."lines.gp" "$alloc" "$alloc_ranges"

unset label; unset key
set ylabel "one free (ns)"
call here."lines.gp" "$free" "$free_ranges"
unset multiplot
