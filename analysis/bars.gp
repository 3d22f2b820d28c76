# A group of bars for each workload, with a bar for each engine. A script sets its titles and its
# y axis, and then calls this with the column to draw, and "log" or "linear". Of several rows for one
# engine and workload, as in an Ackerman sweep, the highest shows.

# A trace's name can hold anything, so the names are kept in an array and not as words.
stats [*:*][*:*] data using 0 nooutput
array names[STATS_records]
groups = 0
find_group(name) = sum [index = 1:groups] (names[index] eq name ? index : 0)
group(name) = find_group(name) > 0 ? find_group(name) : \
              (groups = groups + 1, names[groups] = name, groups)
stats [*:*][*:*] data using (strcol("engine") eq "engine" ? 0 : group(strcol("workload"))) nooutput
eval engines_with(ARG1)

# A tic's label is a format, in which a % must be doubled.
percent_safe(text) = (at = strstrt(text, "%"), at == 0 ? text : text[1:at]."%".percent_safe(text[at + 1:*]))

set xlabel "workload"
set xrange [0.5:groups + 0.5]
set xtics scale 0 ()
do for [index = 1:groups] { set xtics add (percent_safe(names[index]) index) }
unset grid
set grid ytics linecolor rgb "#dddddd" linetype 1
set style fill solid noborder
width = 0.84 / words(engines)
bar(engine) = group(strcol("workload")) - 0.42 + width * (position(engines, engine) - 0.5)
if (ARG2 eq "log") { set logscale y }
plot @EACH_ENGINE using (only(engine, bar(engine))):(column(ARG1)):(width) \
    with boxes linecolor rgb colour(engine) title engine
