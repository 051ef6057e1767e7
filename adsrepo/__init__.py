"""Difference sets, almost difference sets, and the antenna arrays made from them."""

__version__ = "1.0.0"
