# Reads `gcov -bct`, and fails unless every line and branch of the libraries was taken.
/:Source:/ { in_library = /(Buddy|Exact)Allocator\.c$/ }
!in_library { next }
/^ *([0-9]+\*?|#####):/ { lines++; source = $0 }
/^ *#####:/ { print "not run: " source; missed_lines++ }
/^branch/ { branches++ }
/^branch.*(never executed|taken 0)/ { print "branch not taken: " source; missed_branches++ }
END {
    printf "coverage: %d of %d lines, %d of %d branches\n",
        lines - missed_lines, lines, branches - missed_branches, branches
    exit lines == 0 || missed_lines + missed_branches > 0
}
