"""The mathematics of difference sets and almost difference sets.

A set of K elements lives in a group of order N. Its autocorrelation a(τ) counts the ways to write the shift τ
as a difference of two elements. The set is *exact* if, at the shifts other than 0, a(τ) takes only the values
Λ and Λ + 1. It is then a difference set (DS) if a(τ) is always Λ, and otherwise an almost difference
set (ADS).
"""
