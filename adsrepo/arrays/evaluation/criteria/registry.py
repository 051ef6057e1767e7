"""The ceilings. Of those that a design asks for, the last counts; it may build on an earlier one."""

from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull

MAIN_LOBES: dict[str, type[Criterion]] = {"first-null": FirstNull, "envelope": Envelope}
