"""Re-exports from `criterion`."""

from adsrepo.arrays.evaluation.criteria.criterion import FirstNull

__all__ = ["FirstNull"]
