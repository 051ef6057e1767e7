"""Refining a two-way pattern, which is the product of a transmitter's pattern and a receiver's.

`kernels` has the method, which is simulated annealing. `annealing` makes its tables and schedules its runs.
"""
