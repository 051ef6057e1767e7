"""A designed array, with where its layout came from and all that is needed to make it again."""

from dataclasses import asdict, dataclass, field

import numpy as np

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.figures import Figures
from adsrepo.arrays.results.layout import Best, BestKnown
from adsrepo.arrays.results.placement import Placement
from adsrepo.arrays.results.requirements import Repair
from adsrepo.arrays.results.subarray import SubarrayResult, TwoWay
from adsrepo.arrays.spec.model import Spec
from adsrepo.sets.bounds import Estimates
from adsrepo.sets.results.record import Json, SetRecord, round_figures
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """The PSLs of two interleaved subarrays at each shift of their set, under the rule that ranked them."""

    shifts: Ints
    """The shifts as indices of slots: all of them, or an even sample on a large aperture."""
    psl_db: Floats
    """A row of two levels for each shift. NaN stands for a pattern with no sidelobe."""

    def to_dict(self) -> Json:
        """Return the shifts and the levels as JSON, with null in place of NaN."""
        levels = np.where(np.isnan(self.psl_db), np.array(None), self.psl_db.round(3))
        return {"shifts": self.shifts.tolist(), "psl_db": levels.tolist()}


@dataclass(frozen=True, kw_only=True)
class Refinement:
    """The record of one run of an optimiser."""

    before: tuple[SubarrayResult, ...]
    """The figures of each subarray in the starting layout."""
    improved: bool
    max_broadening: float
    seed: int
    generations: int
    interrupted: bool
    """Whether Ctrl-C ended the run."""
    chains: int | None = None
    """With free positions, the runs that went side by side: one for each job, and at least two."""
    two_way_before: TwoWay | None = None

    def to_dict(self) -> Json:
        """Return the record as JSON, with only the nominal figures of the starting layout."""
        return vars(self) | {
            "before": [Figures.to_dict(subarray) for subarray in self.before],
            "two_way_before": Figures.to_dict(self.two_way_before) if self.two_way_before else None,
        }


@dataclass(frozen=True)
class Piece:
    """The set that one subarray of a partition comes from."""

    set: SetRecord
    placement: Placement
    moved: int
    """The elements that were moved, added or dropped to make the count exact and to obey the constraints."""

    def to_dict(self) -> Json:
        """Return the piece as an entry of the JSON's `partition.parts`."""
        placement = self.placement.to_dict()
        return {
            "set": self.set.to_dict(),
            "multiplier": placement["multiplier"],
            "shift": placement["shift"],
            "moved": self.moved,
        }


@dataclass(frozen=True)
class Partition:
    """The disjoint sets behind subarrays that each have their own count."""

    method: str
    """`cyclotomic` for unions of classes, `shifts` for disjoint shifts and multiples of sets, or `given`."""
    parts: tuple[Piece, ...]

    def to_dict(self) -> Json:
        """Return the partition as JSON."""
        return {"method": self.method, "parts": [piece.to_dict() for piece in self.parts]}


@dataclass(frozen=True)
class Wrapping:
    """How a cyclic set lies on an outline: the slot (i, j) of the lattice has the residue (i + r j) mod N."""

    r: int
    met_once: float
    """The share of the residues that the aperture meets exactly once, which is 1 for an exact wrap."""
    flips: int
    """The slots that were switched to make K exact, or because they are kept."""


@dataclass(frozen=True)
class Target:
    """The PSL that a design was asked to reach with the fewest elements, and whether it did."""

    psl_db: float
    reached: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Design(Analysis):
    """An array that `design` made. It has all that an `Analysis` has, and says how its layout arose."""

    set: SetRecord | None
    """The set that the layout was made from: each half of a mirror layout, or the start of a refined one.

    It is None if the layout came from the catalogue's best known layouts.
    """
    placement: Placement
    """The multiplier and the shift that turned the set into the layout."""
    variants: str
    mainlobe: str
    compromise: str | None
    """How the subarrays' PSLs were weighed. None for one array, and for a two-way pair."""
    balance: bool
    estimates_db: Estimates | None = None
    """The PSLs to expect of a difference set and of random arrays, to compare with."""
    psi_db: float | None = None
    """For an interleaved pair, how much higher the sparser subarray's bounds are."""
    tradeoff: Tradeoff | None = None
    refinement: Refinement | None = None
    alternatives: tuple[SetRecord, ...] = ()
    """The closest exact sets, if `set` is a near set."""
    wrap: Wrapping | None = None
    goal: Target | None = None
    layout_id: str | None = None
    """The id under which the catalogue keeps the layout, after `refine` or `best`."""
    best: Best | None = None
    start_layout_id: str | None = None
    """With `best`, the stored layout that it began with. None if it was adapted from the nearest ones."""
    best_known: BestKnown | None = None
    """The catalogue's best layouts of this aperture with the nearest K."""
    mended: Repair | None = None
    """How the set's layout had to change for a gap, a footprint or tiles."""
    partition: Partition | None = None
    """With a count for each subarray, their sets. `set` and `placement` are then the first subarray's."""
    _recipe: Spec = field(repr=False)

    @property
    def command(self) -> str:
        """The command that makes this design again, on any machine and with any catalogue."""
        return self._recipe.as_command()

    def to_dict(self) -> Json:
        """Return the document that `adsrepo design` prints as JSON, and `analyze` can read."""
        return {
            **super().to_dict(),
            "set": self.set.to_dict() if self.set else None,
            **self.placement.to_dict(),
            "variants": self.variants,
            "mainlobe": self.mainlobe,
            "compromise": self.compromise,
            "balance": self.balance,
            "estimates_db": round_figures(self.estimates_db) if self.estimates_db else None,
            "psi_db": self.psi_db,
            "tradeoff": self.tradeoff.to_dict() if self.tradeoff else None,
            "refinement": self.refinement.to_dict() if self.refinement else None,
            "alternatives": [record.to_dict() for record in self.alternatives],
            "command": self.command,
            "wrap": asdict(self.wrap) if self.wrap else None,
            "goal": asdict(self.goal) if self.goal else None,
            "layout_id": self.layout_id,
            "best": asdict(self.best) if self.best else None,
            "best_known": self.best_known.to_dict() if self.best_known else None,
            "partition": self.partition.to_dict() if self.partition else None,
            "mended": asdict(self.mended) if self.mended else None,
        }


def recipe_of(design: Design) -> Spec:
    """Return the specification that makes a design again. This serves the other parts of adsrepo."""
    return design._recipe
