# The whole verified run against the number of operations, from Ackerman rows.
call ARG0[1:strlen(ARG0) - strlen("time.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE, with rows of the Ackerman workload" \
    "workload allocations total_seconds" 'filled("n")'

set title "Time of the verified Ackerman run against its number of operations"
set xlabel "allocate and free pairs"
set ylabel "time (s)"
set logscale xy
set format x "%.0s%c"
set format y "%g"
plot @EACH_ENGINE using (only(engine, ackerman(column("allocations")))):"total_seconds" @AS_LINES
