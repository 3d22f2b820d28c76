# The engines' times side by side.
here = ARG0[1:strlen(ARG0) - strlen("engines.gp")]
call here."read.gp" (ARG1) (ARG2) "engines"

heading = "The allocator's own time for one alloc and its free, in ns (each panel has its own scale)"
load here."panels.gp"
