"""Benchmarks of speed, memory and quality. Run them with `python -m benchmarks [GROUP...]`.

A group is a module with a function `rows`, which yields the rows of its table. Each row compares adsrepo with
a named baseline. A group runs in a temporary folder, and starts with a new catalogue.
"""
