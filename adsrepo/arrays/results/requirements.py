"""How an array stands against its requirements: its checks, its mask, its nulls and its placement rules."""

from dataclasses import dataclass

from adsrepo.sets.results.record import Json


@dataclass(frozen=True)
class Check:
    """One requirement, and whether the array meets it under all its conditions."""

    kind: str
    """`psl`, `mask`, `mask_cone`, `null`, `broadening`, `min_gap`, `footprint`, `tile` or `element_size`."""
    limit: float
    value: float | None
    """None where there is nothing to measure, such as the PSL of a pattern with no sidelobe."""
    passed: bool
    detail: str = ""
    """What tells it from other checks of its kind: a null's sector, and a comma and a subarray's label."""

    @property
    def name(self) -> str:
        """The kind and the detail, such as `psl` or `null 20..23, subarray 2`."""
        return self.kind + self.detail

    def to_dict(self) -> Json:
        """Return the check as an entry of the JSON's `checks`."""
        return {"name": self.name, "limit": self.limit, "value": self.value, "passed": self.passed}


@dataclass(frozen=True, kw_only=True)
class Closest:
    """Where a pattern comes closest to a limit, or is furthest above it, over its scan range and band."""

    direction_deg: tuple[float, float]
    """The angle from broadside, and the azimuth."""
    scan_deg: tuple[float, float]
    """The same two angles for the beam."""
    frequency_hz: float | None

    def to_dict(self) -> Json:
        """Return the fields as JSON."""
        return vars(self) | {"direction_deg": list(self.direction_deg), "scan_deg": list(self.scan_deg)}


@dataclass(frozen=True)
class MaskMargin(Closest):
    """The least distance between a pattern and its mask."""

    margin_db: float | None
    """Positive where the mask is met. None if all that is in view lies in the mask's free cone."""
    from_beam_deg: float

    @property
    def is_met(self) -> bool:
        """Whether the pattern stays under the mask."""
        return self.margin_db is None or self.margin_db >= 0


@dataclass(frozen=True)
class NullLevel(Closest):
    """The highest level of a pattern in a sector where it must have a null."""

    sector: str
    """The angles, as the option `null` takes them."""
    limit_db: float
    level_db: float | None

    @property
    def is_met(self) -> bool:
        """Whether the pattern stays under the limit."""
        return self.level_db is None or self.level_db <= self.limit_db


@dataclass(frozen=True)
class Repair:
    """How a set's layout had to change to obey a gap, a footprint or tiles."""

    moved: int
    """The number of elements that moved."""
    mean_wavelengths: float | None
    """The mean distance, if old and new positions are paired to make it least. None for very many."""
