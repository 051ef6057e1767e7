"""What an array must meet besides low sidelobes. `design` keeps to it, and `analyze` checks it."""

from dataclasses import dataclass, field

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.evaluation.criteria.mask import Mask
from adsrepo.arrays.evaluation.criteria.null import Null


@dataclass(frozen=True)
class Requirements:
    """The mask, the nulls and the placement rules of one subarray."""

    mask: Mask | None = None
    nulls: tuple[Null, ...] = ()
    clearance: Clearance = field(default_factory=Clearance)
    tile: tuple[int, int] | None = None
    """The slots along each side of a tile."""

    @property
    def limits_pattern(self) -> bool:
        """Whether there is a mask or a null."""
        return bool(self.mask or self.nulls)
