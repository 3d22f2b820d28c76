# The EMA paper's memory allocation efficiency, in both readings, from one workload at several -s.
call ARG0[1:strlen(ARG0) - strlen("efficiency.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE, for an engine with an arena at several -s" \
    "memory_size served_share" 'filled("served_share")'

set multiplot layout 1, 2 title "Memory allocation efficiency against memory size, read in two ways"
set xlabel "memory size (KiB)"
set logscale x 2
set yrange [0:105]
set key below horizontal height 1
memory = 'only(engine, column("memory_size") / 1024)'

set ylabel "chunks requested / chunks reserved (%)"
plot @EACH_ENGINE using (@memory):(100 * column("chunk_efficiency")) @AS_LINES

set ylabel "share of requested chunks served (%)"
plot @EACH_ENGINE using (@memory):(100 * column("served_share")) @AS_LINES
unset multiplot
