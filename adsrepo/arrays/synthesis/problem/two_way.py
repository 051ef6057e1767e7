"""Re-exports from `problem`."""

from adsrepo.arrays.synthesis.problem.problem import TwoWayProblem

__all__ = ["TwoWayProblem"]
