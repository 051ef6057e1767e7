"""What a specification demands besides low sidelobes. `design` keeps to it, and `analyze` checks it."""

from dataclasses import dataclass, field
from typing import Any

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.evaluation.criteria.mask import Mask
from adsrepo.arrays.evaluation.criteria.null import Null


@dataclass(frozen=True)
class Requirements:
    mask: Mask | None = None
    nulls: tuple[Null, ...] = ()
    clearance: Clearance = field(default_factory=Clearance)
    tile: tuple[int, int] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Those that are given, as their options take them. Lengths are in wavelengths."""
        said = {
            "mask": self.mask and self.mask.text,
            "null": [own.text for own in self.nulls],
            "min_gap": self.clearance.gap and float(f"{self.clearance.gap:.12g}"),
            "footprint": self.clearance.footprint[0] and "{:.12g}x{:.12g}".format(*self.clearance.footprint),
            "tile": self.tile and "{}x{}".format(*self.tile),
        }
        return {name: value for name, value in said.items() if value}
