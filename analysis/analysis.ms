.\" The report. `make analysis` defines its strings from the benchmark's CSV: type no figure in here.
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
Each call of Ackermann's function A(n,m) allocates, fills, checks and frees one block.
That is a pair.
A(3,7) makes \*[pairs.A(3,7)] pairs in \*[seconds.A(3,7)]\~s,
and A(3,8) makes \*[pairs.verified_run] in \*[seconds.verified_run]\~s.
.I knuth
is the assignment's plain design,
.I buddy
is ours, and
.I buddy-eager
is ours merging at every free.
.PSPIC time.eps 6.3i
.SH
The bottleneck is filling and checking
.LP
Where A(3,8) spends its time, in percent:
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
.SH
Deferred merging saves time
.LP
Without the filling, knuth takes \*[speed.ackerman_512K.knuth]\~ns a pair on A(3,8).
Most of its merges are undone by the next split.
So buddy keeps freed blocks unmerged, on a stack for each size,
and most calls are one push or pop.
That takes \*[speed.ackerman_512K.buddy]\~ns,
against \*[speed.ackerman_512K.libc] for the system's malloc (libc),
\*[speed.ackerman_512K.mimalloc] for mimalloc and \*[speed.ackerman_512K.tcmalloc] for tcmalloc.
.PSPIC speed.eps 6.3i
.bp
.SH
Exact fit saves memory
.LP
We recorded the requests of ten real programs,
and found the smallest memory that serves each.
On average, knuth needs \*[traces.knuth.requested] times the bytes requested:
it has headers, and its arena must be a power of two.
buddy needs \*[traces.buddy.requested] times, mostly for rounding each request up.
Our second allocator,
.I exact ,
rounds only to 16 bytes, and needs \*[traces.exact.requested] times.
.PSPIC memory.eps 6.3i
.SH
What they cost
.LP
On those programs, as a multiple of mimalloc's time,
knuth takes \*[traces.knuth.mimalloc], buddy \*[traces.buddy.mimalloc]
and exact \*[traces.exact.mimalloc].
Unlike knuth, ours check every call for misuse.
A request that must first merge many full stacks takes \*[full_merge]\~\[mc]s,
so real-time programs should merge eagerly.
.SH
What works, and what does not
.LP
In every Ackerman run here, each request was served and each byte kept.
The arenas had 128\~MiB or more.
The default 512\~KiB cannot hold the assignment's request sizes, so memtest lowers them there.
.SH
What we would change next
.LP
Most frees in a large heap miss the cache on the table.
One tag for a whole batch should avoid that.
.SH
The machine
.LP
\*[processor], \*[cores] cores; \*[compiler] with \*[flags].
