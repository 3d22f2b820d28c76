# The engines' times side by side.
here = ARG0[1:strlen(ARG0) - strlen("engines.gp")]
call here."style.gp" (ARG1) (ARG2) "the CSV of memtest -o FILE" \
    "workload ns_per_pair" 'filled("ns_per_pair")'

set title "The allocator's own time on each workload (lower is better)"
set ylabel "time per pair (ns)"
set yrange [1:*]
call here."bars.gp" "ns_per_pair" "log"
