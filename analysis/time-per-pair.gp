# The allocator's own time a pair against the number of operations, from Ackerman rows.
call ARG0[1:strlen(ARG0) - strlen("time-per-pair.gp")]."style.gp" (ARG1) (ARG2) \
    "the CSV of memtest -o FILE, with rows of the Ackerman workload" \
    "workload allocations ns_per_pair" 'filled("n")'

set title "The allocator's own time per operation as the Ackerman run grows"
set xlabel "allocate and free pairs"
set ylabel "time per pair (ns)"
set logscale xy
set format x "%.0s%c"
plot @EACH_ENGINE using (only(engine, ackerman(column("allocations")))):"ns_per_pair" @AS_LINES
