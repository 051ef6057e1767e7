"""Tabu search over swaps of elements, which is the local search of the memetic algorithm.

`kernels` has the method, and `search` makes its tables from a problem. `coupled_kernels` and `coupled_search`
do the same where mutual coupling is part of the cost.
"""
