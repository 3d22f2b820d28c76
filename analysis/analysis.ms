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
Each call of Ackermann's function allocates, fills, checks and frees one block: a pair.
A(3,8) makes \*[pairs.A38] pairs in \*[seconds.A38]\~s.
The lower lines show two allocators alone:
.I knuth ,
the assignment's plain design, and ours,
.I buddy .
.PSPIC time.eps 6.3i
.SH
The bottleneck is filling and checking
.LP
.TS
center;
l r r r r.
ns a pair, A(3,8)	fill and check	alloc	free	both, without filling
_
knuth	\*[profile.fill_and_check.knuth]	\*[profile.alloc.knuth]	\*[profile.free.knuth]	\*[speed.ackerman_512K.knuth]
buddy	\*[profile.fill_and_check.buddy]	\*[profile.alloc.buddy]	\*[profile.free.buddy]	\*[speed.ackerman_512K.buddy]
.TE
.SH
Deferred merging saves time, in a warm cache
.LP
Most of knuth's merges are undone by the next split.
So buddy keeps freed blocks unmerged, on a stack for each size.
Filling cancels that gain: it empties the cache,
and buddy's alloc then waits for a block's link and its table entry.
.PSPIC speed.eps 6.3i
.SH
A bitmap speeds up mass frees
.LP
Merging scattered blocks misses the cache too.
Past a full stack, buddy therefore only sets a bit.
On perl's recorded requests, that cuts a pair from \*[perl.buddy-stacks] to \*[perl.buddy]\~ns;
on lua's, from \*[lua.buddy-stacks] to \*[lua.buddy].
.bp
.SH
Exact fit saves memory
.LP
Over ten real programs, knuth needs \*[traces.knuth.requested] times the bytes requested:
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
.SH
What works, and what does not
.LP
In every Ackerman run here, each request was served and each byte kept.
The arenas had 128\~MiB or more.
The default 512\~KiB cannot hold the assignment's request sizes, so memtest lowers them there.
.SH
What we would change next
.LP
Keep each stack in an array.
Alloc would then read no link, and check none against the table, so it would wait for neither.
.SH
The machine
.LP
\*[processor], \*[cores] cores; \*[compiler] with \*[flags].
