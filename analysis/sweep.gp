# The x axis of the graphs of an Ackerman sweep, with the runs' names above it.
set xlabel "allocate and free pairs"
set logscale x
set logscale x2
set xrange [x_low / 1.5:x_high * 1.5]
set x2range [x_low / 1.5:x_high * 1.5]
set format x "%.0s%c"
set x2tics rotate by 90 left scale 0.5 ()
do for [each = 1:|run_names|] { set x2tics add (run_names[each] run_places[each]) }
set tmargin at screen top - 4 * line
set bmargin at screen above_key(|engines|)
