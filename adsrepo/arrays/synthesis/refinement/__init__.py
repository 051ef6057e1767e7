"""Refinement: lowering a layout's cost by moving its elements, with the number in each subarray fixed.

This is a min-max problem in variables that are 0 or 1. `refiner` is the entry point. It runs the methods that
suit the problem side by side, and the problem's exact cost decides between their results.

- Small apertures get a memetic algorithm (`memetic`), whose local search swaps elements (`tabu`).
- Large apertures get a continuous relaxation, which moves every slot at once (`relaxation`).
- Two-way patterns get simulated annealing (`products`).

`methods` makes tasks for threads of the first two, which work on one `Exchange` at a time. `fewest` repeats
short refinements to find the fewest elements that reach a level, and `exhaustive` proves optima on apertures
of up to 32 slots.
"""
