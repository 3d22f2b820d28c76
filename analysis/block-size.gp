# Time and memory against the basic block size, from one workload at several -b.
call ARG0[1:strlen(ARG0) - strlen("block-size.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE, for an engine with an arena at several -b" \
    "block_size ns_per_pair" 'filled("block_size")'

set multiplot layout 1, 2 title "The effect of the basic block size on time and memory"
set xlabel "basic block size (bytes)"
set logscale x 2
set xtics 1, 4
set key below horizontal height 1

set ylabel "time per pair (ns)"
set yrange [0:*]
plot @EACH_ENGINE using (only(engine, column("block_size"))):"ns_per_pair" @AS_LINES

set ylabel "peak bytes reserved / peak bytes requested"
eval engines_with("peak_reserved_bytes")
if (engines eq "") { unset multiplot; exit }
set logscale y 2
set yrange [1:*]
plot @EACH_ENGINE using (only(engine, column("block_size"))):\
    (column("peak_reserved_bytes") / column("peak_requested_bytes")) @AS_LINES
unset multiplot
