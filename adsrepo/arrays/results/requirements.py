"""How an array stands against its mask, its nulls and the room that its elements need."""

from dataclasses import dataclass

from adsrepo.sets.results.record import Json


@dataclass(frozen=True)
class Check:
    """One requirement, and whether the array meets it under all its conditions."""

    name: str
    """Such as `psl` or `null 20..23`. Where there are several subarrays, a comma and the label follow."""
    limit: float
    value: float | None
    """None where there is nothing to measure, such as the PSL of a pattern with no sidelobe."""
    passed: bool

    @property
    def kind(self) -> str:
        """The first word of its name."""
        return self.name.partition(",")[0].partition(" ")[0]


@dataclass(frozen=True, kw_only=True)
class Closest:
    """Where a pattern comes closest to a limit, or is furthest above it, over its range and band."""

    direction_deg: tuple[float, float]
    scan_deg: tuple[float, float]
    """Both from broadside, and in azimuth."""
    frequency_hz: float | None

    def to_dict(self) -> Json:
        return {name: list(own) if isinstance(own, tuple) else own for name, own in vars(self).items()}


@dataclass(frozen=True)
class MaskMargin(Closest):
    margin_db: float | None
    """Positive where the mask is met. None if all that is in view lies in its free cone."""
    from_beam_deg: float

    @property
    def is_met(self) -> bool:
        return (self.margin_db or 0) >= 0


@dataclass(frozen=True)
class NullLevel(Closest):
    sector: str
    """As --null takes it."""
    limit_db: float
    level_db: float | None

    @property
    def is_met(self) -> bool:
        return self.level_db is None or self.level_db <= self.limit_db


@dataclass(frozen=True)
class Repair:
    """How a set's layout had to change to obey the rules."""

    moved: int
    """Elements."""
    mean_wavelengths: float | None
    """How far they went, each to the place that makes the sum least. None if they are too many to pair."""
