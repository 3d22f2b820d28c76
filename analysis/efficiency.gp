# The EMA paper's memory allocation efficiency, in both readings, from one workload at several -s.
# Engines often have the very same value, so it draws bars: lines would hide each other.
here = ARG0[1:strlen(ARG0) - strlen("efficiency.gp")]
call here."read.gp" (ARG1) (ARG2) "efficiency"

width = 1200; height = 620
heading = "Memory allocation efficiency, read in two ways (higher is better)"
load here."style.gp"
set multiplot layout 1, 2 margins 0.09, 0.98, above_key(|engines|), top spacing 0.09
set xlabel "memory size"
set xrange [0.5:|sizes| + 0.5]
set xtics scale 0 ()
do for [each = 1:|sizes|] { set xtics add (sizes[each] each) }
set yrange [0:105]
set grid noxtics ytics
set style fill solid noborder

# The engines' bars stand side by side, and fill 0.84 of the room of each size.
bar_width = 0.84 / |engines|
bar_x(size, engine) = size - 0.42 + bar_width * (engine - 0.5)

set ylabel "share of requested chunks served (%)"
plot for [each = 1:|engines|] $served_share \
    using (bar_x(column("size"), each)):(only_if(column("engine") == each, column("percent"))):(bar_width) \
    with boxes linecolor rgb colour(engines[each]) title engines[each]

unset label; unset key
set ylabel "chunks requested / chunks reserved (%)"
plot for [each = 1:|engines|] $chunk_efficiency \
    using (bar_x(column("size"), each)):(only_if(column("engine") == each, column("percent"))):(bar_width) \
    with boxes linecolor rgb colour(engines[each]) notitle
unset multiplot
