"""Re-exports from `criterion`."""

from adsrepo.arrays.evaluation.criteria.criterion import MAIN_LOBES

__all__ = ["MAIN_LOBES"]
