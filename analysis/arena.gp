# The arena over time, from --placements: a panel for each run, and a bar for the life of each block.
here = ARG0[1:strlen(ARG0) - strlen("arena.gp")]
call here."read.gp" (ARG1) (ARG2) "arena"

width = 1300; height = 680
heading = "Where blocks lie in the arena, and for how long"
load here."style.gp"
set multiplot layout 1, |engines| margins 0.07, 0.98, bottom + 3.5 * line, top - 2 * line spacing 0.02
set xlabel "operation (number)"
set ylabel "offset in the arena (KiB)"
set xrange [0:last_step]
set yrange [0:highest]
set xtics last_step < 8 ? 1 : 10**floor(log10(last_step / 2.0)) * (|engines| > 2 ? 2 : 1)
set style fill solid 0.55 border
unset key
do for [each = 1:|engines|] {
    set title titles[each] offset 0, -0.5
    plot $blocks using "born":(only_if(column("panel") == each, column("start"))):"born":"died":"start":"end" \
        with boxxyerror linewidth 0.4 linecolor rgb colour(engines[each])
    unset label; unset ylabel
    set format y ""
}
unset multiplot
