"""The layout that the algebra gives, and what optimising makes of it."""

from dataclasses import dataclass

from adsrepo.api.measuring.figures import Parts
from adsrepo.api.specification.given_sets import Supply
from adsrepo.arrays.hardware import Hardware
from adsrepo.arrays.problem.problem import Problem
from adsrepo.arrays.rules.space import Owners
from adsrepo.results.design import Partition, Refinement, Tradeoff, Wrapping
from adsrepo.results.placement import Placement
from adsrepo.results.record import SetRecord
from adsrepo.results.requirements import Mending


@dataclass(frozen=True)
class Start:
    supply: Supply
    problem: Problem
    """With its counts, and any element that `--balance` found."""
    owners: Owners
    record: SetRecord
    placement: Placement
    variants: str
    is_exact: bool
    """Whether each subarray is a whole shift of a set, as the papers' bounds need."""
    tradeoff: Tradeoff | None = None
    wrap: Wrapping | None = None
    mended: Mending | None = None
    partition: Partition | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Optimised:
    """What became of a start."""

    start: Start
    """The plain design's takes the place of a start whose optimisation did not beat it."""
    hardware: Hardware
    refinement: Refinement | None = None
    notes: tuple[str, ...] = ()
    figures: Parts | None = None
    """Those of `hardware`, if they have been measured already."""
