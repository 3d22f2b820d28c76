# The EMA paper's memory allocation efficiency, in both readings, from one workload at several -s.
# Engines often have the very same value, so it draws bars: lines would hide each other.
here = ARG0[1:strlen(ARG0) - strlen("efficiency.gp")]
call here."style.gp" (ARG1) (ARG2) "efficiency"

width = 1200; height = 620
heading = "Memory allocation efficiency, read in two ways (higher is better)"
eval start
set multiplot layout 1, 2 margins 0.07, 0.98, bottom + (3.5 + (|engines| + 4) / 5) * line, top spacing 0.09
set xlabel "memory size"
set xrange [0.5:|sizes| + 0.5]
set xtics scale 0 ()
do for [each = 1:|sizes|] { set xtics add (sizes[each] each) }
set yrange [0:105]
set grid noxtics ytics
set style fill solid noborder
@KEY_BELOW

bar = 0.84 / |engines|
AS_BARS = "using ($2 - 0.42 + bar * (each - 0.5)):($1 == each ? $3 : NaN):(bar) \
    with boxes linecolor rgb colour(engines[each]) title engines[each]"

set ylabel "share of requested chunks served (%)"
plot @EACH_ENGINE $served_share @AS_BARS

unset label; unset key
set ylabel "chunks requested / chunks reserved (%)"
plot @EACH_ENGINE $chunk_efficiency @AS_BARS
unset multiplot
