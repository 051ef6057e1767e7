"""Beside a subarray's nominal figures: its worst case, a solver's figures, its tolerance."""

from dataclasses import dataclass, field

from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.sets.results.record import Json, rounded
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class WorstCase:
    """Over a scan range and a band: the highest first-null PSL, and a case that has it."""

    psl_db: float | None
    scan_deg: tuple[float, float]
    frequency_hz: float | None
    directivity_dbi: float
    hpbw_deg: float | None
    """The lowest and the widest, each in its own case. None if some beam does not halve before the rim."""

    def to_dict(self) -> Json:
        figures = {name: getattr(self, name) for name in ("psl_db", "directivity_dbi", "hpbw_deg")}
        shown = {name: value and round(value, 4) for name, value in figures.items()}
        return vars(self) | shown | {"scan_deg": list(self.scan_deg)}


@dataclass(frozen=True)
class Steered:
    """What steering does to an array that was judged without a scan range."""

    range_deg: float
    psl_db: float | None
    """The highest first-null PSL within that range of broadside."""
    holds_to_deg: float
    """The range, up to that one, in which the PSL stays within 1 dB of the reported one."""


@dataclass(frozen=True)
class SolverFigures:
    """Of the array as dipoles. The PSL is a first-null one, and the gain leaves out what the feeds absorb."""

    name: str
    psl_db: float | None
    hpbw_deg: float | None
    gain_dbi: float


@dataclass(frozen=True)
class Spread:
    """Of the first-null PSL over the trials; None where there is no sidelobe."""

    median: float | None
    p90: float | None
    worst: float | None


@dataclass(frozen=True, eq=False)
class Tolerance:
    errors: ExcitationErrors
    failures: int
    psl_db: Spread
    directivity_loss_db: float
    floor_db: float | None
    """The mean level that the random errors add in every direction."""
    scan_deg: tuple[float, float]
    """Where the median trial has its worst case. The loss, the floor and the spread are about that beam."""
    us: Floats = field(repr=False)
    pattern_db: Floats = field(repr=False)
    """Along `us`, the 10th, 50th and 90th percentile."""

    @property
    def trials(self) -> int:
        return self.errors.trials

    def to_dict(self) -> Json:
        return {
            "trials": self.trials,
            "seed": self.errors.seed,
            "failures": self.failures,
            "amplitude_error_db": self.errors.amplitude_db,
            "phase_error_deg": self.errors.phase_deg,
            "phase_bits": self.errors.phase_bits,
            "scan_deg": list(self.scan_deg),
            "psl_db": rounded(self.psl_db),
            "directivity_loss_db": round(self.directivity_loss_db, 4) + 0.0,
            "floor_db": self.floor_db and round(self.floor_db, 4),
        }
