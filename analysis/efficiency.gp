# The EMA paper's memory allocation efficiency, in both readings, from one workload at several -s.
# Engines often have the very same value, so it draws bars: lines would hide each other.
call ARG0[1:strlen(ARG0) - strlen("efficiency.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE, for an engine with an arena at several -s" \
    "memory_size served_share" 'filled("served_share")'

sizes = ""
stats data using (sizes = filled("served_share") ? with_word(sizes, strcol("memory_size")) : sizes, 0) nooutput
rank(size) = sum [index = 1:words(sizes)] (real(word(sizes, index)) <= size)
eval engines_with("served_share")
all_engines = engines
width = 0.84 / words(all_engines)
bar(engine) = rank(column("memory_size")) - 0.42 + width * (position(all_engines, engine) - 0.5)
AS_BARS = "with boxes linecolor rgb colour(engine) title engine"

set multiplot layout 1, 2 title "Memory allocation efficiency, read in two ways (higher is better)"
set xlabel "memory size (KiB)"
set xrange [0.5:words(sizes) + 0.5]
set xtics scale 0 ()
do for [size in sizes] { set xtics add (sprintf("%g", real(size) / 1024) rank(real(size))) }
set yrange [0:105]
unset grid
set grid ytics linecolor rgb "#dddddd" linetype 1
set style fill solid noborder
set key below horizontal height 1 samplen 2

set ylabel "share of requested chunks served (%)"
plot @EACH_ENGINE using (only(engine, bar(engine))):(100 * column("served_share")):(width) @AS_BARS

eval engines_with("chunk_efficiency")
if (engines eq "") { unset multiplot; exit }
set ylabel "chunks requested / chunks reserved (%)"
plot @EACH_ENGINE using (only(engine, bar(engine))):(100 * column("chunk_efficiency")):(width) @AS_BARS
unset multiplot
