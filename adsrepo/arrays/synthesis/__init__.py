"""Choosing a layout: the problem, and the methods that solve it."""
