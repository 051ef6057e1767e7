"""The room that elements need: whether K fits at all, and what a set's layout had to give for it."""

from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY, FREE, Assignment, FeasibleSet
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.requirements import Repair
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.errors import InputError
from adsrepo.naming import flag
from adsrepo.sets.subset import Subset

_MOST_PAIRED = 2000


def fitting_count(problem: Problem, wanted: Specification, usual: int) -> int:
    """A K that was asked for is refused if it cannot be had. Any other gives way to one that can."""
    space, required, is_exact = problem.feasible_set, wanted.required, bool(wanted.count.k)
    flags = "--tile" if required.tile else " and ".join(map(flag, required.clearance.option_names))
    if space.has_clash(np.where(space.settled == FREE, EMPTY, space.settled)):
        raise InputError(f"{flags} does not allow the slots that --keep or --mirror must fill")
    least, size = np.count_nonzero(space.settled == 0), space.units.shape[1]
    most = int(np.count_nonzero(laying.fullest(replace(space, counts=(0,))) == 0)) - size * problem.is_shared
    k = usual if wanted.count.is_given or wanted.given or required.tile else min(usual, most // 2)
    if k > most and (wanted.count.is_given or wanted.given):
        raise InputError(f"K = {k} does not fit with {flags}; the most that was found to fit is {most}")
    whole = min(most, max(least or size, least + round((k - least) / size) * size))
    if is_exact and whole != k:
        raise InputError(
            f"K = {k} is no whole number of tiles, or leaves out some that are kept; try {whole}"
        )
    return int(whole)


def mending(space: FeasibleSet, subset: Subset, owners: Assignment) -> Repair | None:
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    ties = space.ties if laying.residues(space, subset.shape) is None else ()
    kept = np.where(space.fixed == EMPTY, np.int8(FREE), space.fixed)
    before = (
        laying.laid(replace(space, ties=ties, clashes=space.clashes[:0], crowded={}, fixed=kept), subset) == 0
    )
    places = space.aperture.positions(space.aperture.slots)
    left, come = places[before & (owners != 0)], places[~before & (owners == 0)]
    if not 0 < len(left) <= _MOST_PAIRED:
        return Repair(len(left), None) if len(left) else None
    distances = cdist(left, come)
    return Repair(len(left), round(float(distances[linear_sum_assignment(distances)].mean()), 4))
