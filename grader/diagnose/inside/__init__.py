"""Reading a submission's own lists and headers, to explain a failure that was seen from outside.

`types` has its debug information, and `snapshots` reads its memory between calls. `layout` makes
out which fields mean what, so that each snapshot gives a `picture`. `rules` finds the first of the
`breaches` in those, and `blame` the lines that bear on it.
"""
