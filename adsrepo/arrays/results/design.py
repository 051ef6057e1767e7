"""A designed array, with all that is needed to make it again."""

from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.results.analysis import Analysis, SubarrayResult, TwoWay
from adsrepo.arrays.results.figures import Figures
from adsrepo.arrays.results.layout import Best, BestKnown
from adsrepo.arrays.results.placement import Placement
from adsrepo.arrays.results.requirements import Repair
from adsrepo.sets.bounds import Estimates
from adsrepo.sets.results.record import Json, SetRecord, rounded
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """The two subarrays' PSLs over the shifts of the chosen multiple, under the ranking rule."""

    shifts: Ints
    """Indices of slots: all of them, or an even sample of a large aperture's."""
    psl_db: Floats
    """A row for each shift; NaN where there is no sidelobe."""

    def to_dict(self) -> Json:
        levels = np.where(np.isnan(self.psl_db), np.array(None), self.psl_db.round(3))
        return {"shifts": self.shifts.tolist(), "psl_db": levels.tolist()}


@dataclass(frozen=True)
class Refinement:
    before: tuple[SubarrayResult, ...]
    """Of each subarray in the layout that it started from."""
    improved: bool
    max_broadening: float
    seed: int
    generations: int
    interrupted: bool
    chains: int | None = None
    """Of runs side by side, with free positions: one for each job, and two at least."""
    two_way_before: TwoWay | None = None

    def to_dict(self) -> Json:
        before = [Figures.to_dict(figures) for figures in self.before]
        return vars(self) | {
            "before": before,
            "two_way_before": self.two_way_before and Figures.to_dict(self.two_way_before),
        }


@dataclass(frozen=True)
class Piece:
    """Where one subarray of a partition comes from."""

    set: SetRecord
    placement: Placement
    moved: int
    """Slots in which it differs from that set, so as to make its count exact and keep to the rules."""

    def to_dict(self) -> Json:
        placed = {key: self.placement.to_dict()[key] for key in ("multiplier", "shift")}
        return {"set": self.set.to_dict(), **placed, "moved": self.moved}


@dataclass(frozen=True)
class Partition:
    method: str
    """`cyclotomic` for unions of classes, `shifts` for disjoint shifts and multiples of sets, or `given`."""
    parts: tuple[Piece, ...]

    def to_dict(self) -> Json:
        return {"method": self.method, "parts": [own.to_dict() for own in self.parts]}


@dataclass(frozen=True)
class Wrapping:
    """How a cyclic set lies on an outline: the slot (i, j) of the lattice has the residue (i + r j) mod N."""

    r: int
    met_once: float
    """The share of the residues that the aperture meets exactly once; 1 for an exact wrap."""
    flips: int
    """The slots that were switched to make K exact, or because they are kept."""


@dataclass(frozen=True)
class Target:
    """What `--psl` asked for."""

    psl_db: float
    reached: bool


@dataclass(frozen=True, eq=False)
class Design(Analysis):
    set: SetRecord
    """What the layout was made from: each half of a mirror layout, or the start of a refined one."""
    placement: Placement
    variants: str
    mainlobe: str
    compromise: str | None
    """None for one array, or a two-way pair."""
    balance: bool
    estimates_db: Estimates | None
    psi_db: float | None
    tradeoff: Tradeoff | None
    refinement: Refinement | None
    alternatives: tuple[SetRecord, ...]
    """The closest exact sets, where `set` is a near set."""
    command: str
    wrap: Wrapping | None = None
    goal: Target | None = None
    layout_id: str | None = None
    """Under which the catalogue has it, after `refine` or `best`."""
    best: Best | None = None
    best_known: BestKnown | None = None
    mended: Repair | None = None
    """Where the set's layout broke a gap, a footprint or the tiles."""
    partition: Partition | None = None
    """With a count for each subarray. `set` and `placement` are then the first's."""

    def to_dict(self) -> Json:
        return {
            "schema": 1,
            "set": self.set.to_dict(),
            **super().to_dict(),
            **self.placement.to_dict(),
            **{name: getattr(self, name) for name in ("variants", "mainlobe", "compromise", "balance")},
            "estimates_db": self.estimates_db and rounded(self.estimates_db),
            "psi_db": self.psi_db,
            "tradeoff": self.tradeoff and self.tradeoff.to_dict(),
            "refinement": self.refinement and self.refinement.to_dict(),
            "alternatives": [record.to_dict() for record in self.alternatives],
            "command": self.command,
            "wrap": self.wrap and dict(vars(self.wrap)),
            "goal": self.goal and dict(vars(self.goal)),
            "layout_id": self.layout_id,
            "best": self.best and dict(vars(self.best)),
            "best_known": self.best_known and self.best_known.to_dict(),
            "partition": self.partition and self.partition.to_dict(),
            "mended": self.mended and dict(vars(self.mended)),
        }
