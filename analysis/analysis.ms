.\" The report. `make analysis` defines its strings from that run's CSV: type no figure in here.
.nr PS 10
.nr VS 12
.nr LL 6.5i
.nr PO 1i
.nr HM 0.8i
.nr FM 0.7i
.nr HY 0
.ds CH
.LP
.ce
.B "\s+4A buddy allocator under the Ackerman workload\s0"
.SH
Time grows in step with the operations
.LP
Each call allocates, fills, checks and frees one block.
A(3,7) makes \*[buddy.A3.7.pairs] such pairs in \*[buddy.A3.7.seconds]\~s,
and A(3,8) makes \*[buddy.A3.8.pairs] in \*[buddy.A3.8.seconds]\~s.
Raising n costs far more than raising m: A(2,8) makes only \*[buddy.A2.8.pairs].
Short runs mostly pay page faults.
.PSPIC time.eps 6.1i
.SH
The bottleneck is filling and checking
.LP
A sampled profile of A(3,8), in percent:
.TS
center;
l r r r
l n n n.
\&	fill and check	alloc (split)	free (merge)
_
knuth	\*[profile.fill_and_check.knuth]	\*[profile.alloc.knuth]	\*[profile.free.knuth]
buddy-eager	\*[profile.fill_and_check.buddy-eager]	\*[profile.alloc.buddy-eager]	\*[profile.free.buddy-eager]
buddy	\*[profile.fill_and_check.buddy]	\*[profile.alloc.buddy]	\*[profile.free.buddy]
.TE
.LP
Alloc costs more than free, partly because it takes each block's first cache miss.
To compare allocators, we time them without filling:
.PSPIC time-per-pair.eps 6.1i
.bp
.SH
Deferred merging is the improvement that counts
.LP
The plain design,
.I knuth ,
takes \*[speed.ackerman_512K.knuth]\~ns a pair on A(3,8).
.I buddy-eager
moves headers into a side table.
Power-of-two requests then fit exactly and misuse is caught,
but it still splits and merges as often: \*[speed.ackerman_512K.buddy-eager]\~ns.
.LP
Most merges are undone by the next split.
.I buddy
keeps freed blocks unmerged on a stack per size,
so most calls are one push or pop: \*[speed.ackerman_512K.buddy]\~ns,
against \*[speed.ackerman_512K.libc] for glibc, \*[speed.ackerman_512K.mimalloc] for mimalloc
and \*[speed.ackerman_512K.tcmalloc] for tcmalloc.
Where stacks overflow, as in
.I fill ,
it cuts and merges neighbours in batches:
\*[speed.fill.buddy]\~ns against \*[speed.fill.buddy-eager] for buddy-eager.
.PSPIC speed.eps 6.1i
.LP
Over these workloads, buddy takes \*[mean_ratio] times the time of the best production malloc
(geometric mean).
The floor is an allocator that does nothing.
.SH
What it costs
.LP
Deferring needs \*[fit_percent]% more arena on average.
A request that must first merge many full stacks takes \*[full_merge_us]\~\[mc]s,
so real-time users should merge eagerly.
On small Ackerman requests buddy takes \*[speed.ackerman_1K.buddy.ratio] times the best malloc's time.
.SH
What works, and what does not
.LP
All \*[runs] runs of the sweep kept every byte, with \*[refused] refusals,
and A(3,8) is \*[buddy.A3.8.result].
The default arena cannot hold the course's sizes, so memtest lowers them there.
Rounding can waste half a block, and an allocator serves one thread at a time.
.SH
What we would change next
.LP
Merge a few deferred blocks in each slow call, to shorten the worst one.
Then add sizes between the powers of two.
.SH
The machine
.LP
\*[processor], \*[cores] cores, \*[system], \*[compiler].
The sweep used a \*[memory]\~MiB arena and \*[block]-byte basic blocks.
