# The engines' smallest arenas side by side.
here = ARG0[1:strlen(ARG0) - strlen("memory.gp")]
call here."read.gp" (ARG1) (ARG2) "memory"

heading = "Memory needed, over the peak bytes requested (each panel has its own scale)"
load here."panels.gp"
