"""Ranking: finding the best layout among the cyclic shifts and the multiples of a set.

A multiple is the image of the set under an automorphism of its group. All shifts and multiples have the same
autocorrelation values, but different sidelobes between the samples of the DFT.

`best` is the entry point. On a full line or rectangle of simple elements it runs `branch_and_bound`, which
takes lower bounds from `line_screen`, `plane_screen` and `axes`. Every other problem goes to `sieve`.
`partitions` ranks families of disjoint sets, `balance` chooses an element pattern along with the layout, and
`shifts` tabulates the PSL against the shift.
"""
