"""Lowering a layout's cost by moving its elements: a min-max problem in 0 and 1, with the counts fixed.

`refiner` runs the two `methods` side by side. One is `memetic`, with `tabu` or `coupled_tabu` as its local
search; the other is `relaxation`. Each works on one `Exchange` at a time, and the problem's fitness decides.
"""
