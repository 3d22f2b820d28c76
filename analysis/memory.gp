# The engines' smallest arenas side by side.
here = ARG0[1:strlen(ARG0) - strlen("memory.gp")]
call here."style.gp" (ARG1) (ARG2) "the CSV of memtest --fit -o FILE, for an engine with an arena" \
    "workload fit_ratio" 'filled("fit_ratio")'

set title "The memory that each workload needs (lower is better)"
set ylabel "memory / peak requested"
set yrange [0:*]
call here."bars.gp" "fit_ratio" "linear"
