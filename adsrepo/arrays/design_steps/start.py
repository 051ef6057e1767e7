"""The layout that the algebra gives, and what optimising makes of it."""

from dataclasses import dataclass

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.measuring.figures import Parts
from adsrepo.arrays.physics.array import Array
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.results.design import Partition, Refinement, Tradeoff, Wrapping
from adsrepo.arrays.results.placement import Placement
from adsrepo.arrays.results.requirements import Repair
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.sets.results.record import SetRecord


@dataclass(frozen=True)
class Start:
    supply: Supply
    problem: Problem
    """With its counts, and any element that `--balance` found."""
    assignment: Assignment
    record: SetRecord
    placement: Placement
    variants: str
    is_exact: bool
    """Whether each subarray is a whole shift of a set, as the papers' bounds need."""
    tradeoff: Tradeoff | None = None
    wrap: Wrapping | None = None
    mended: Repair | None = None
    partition: Partition | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Optimised:
    """What became of a start."""

    start: Start
    """The plain design's takes the place of a start whose optimisation did not beat it."""
    array: Array
    refinement: Refinement | None = None
    notes: tuple[str, ...] = ()
    figures: Parts | None = None
    """Those of `hardware`, if they have been measured already."""
