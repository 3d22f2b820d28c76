# The engines side by side: a group of bars for each workload. Of several rows for one engine and
# workload, as in an Ackerman sweep, the slowest shows.
call ARG0[1:strlen(ARG0) - strlen("engines.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE" \
    "workload ns_per_pair" 'filled("ns_per_pair")'

# A trace's name can hold anything, so the names are kept in an array and not as words.
stats data using 0 nooutput
array names[STATS_records]
groups = 0
find_group(name) = sum [index = 1:groups] (names[index] eq name ? index : 0)
group(name) = find_group(name) > 0 ? find_group(name) : \
              (groups = groups + 1, names[groups] = name, groups)
stats data using (strcol("engine") eq "engine" ? 0 : group(strcol("workload"))) nooutput

# A tic's label is a format, in which a % must be doubled.
percent_safe(text) = (at = strstrt(text, "%"), at == 0 ? text : text[1:at]."%".percent_safe(text[at + 1:*]))

set title "The allocator's own time on each workload (lower is better)"
set xlabel "workload"
set ylabel "time per pair (ns)"
set logscale y
set yrange [1:*]
set xrange [0.5:groups + 0.5]
set xtics scale 0 ()
do for [index = 1:groups] { set xtics add (percent_safe(names[index]) index) }
unset grid
set grid ytics linecolor rgb "#dddddd" linetype 1
set style fill solid noborder
width = 0.84 / words(engines)
bar(engine) = group(strcol("workload")) - 0.42 + width * (position(engines, engine) - 0.5)
plot @EACH_ENGINE using (only(engine, bar(engine))):"ns_per_pair":(width) \
    with boxes linecolor rgb colour(engine) title engine
