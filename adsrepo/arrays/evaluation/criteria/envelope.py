"""Re-exports from `criterion`."""

from adsrepo.arrays.evaluation.criteria.criterion import Envelope

__all__ = ["Envelope"]
