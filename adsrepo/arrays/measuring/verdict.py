"""The one place that decides whether an array passes: a check for each of its requirements."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.element_sizes import overlapping_elements
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.evaluation.criteria import cone
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    judged_patterns,
    labelled_subarrays,
    model_of,
    requirements_of,
)
from adsrepo.arrays.results.requirements import Check
from adsrepo.units import decibels

Array = TypeVar("Array", bound=Analysis)


@dataclass(frozen=True)
class Aims:
    """What a design requires besides the masks, the nulls and the room that any array can have."""

    psl_db: float | None = None
    max_broadening: float | None = None
    holds_mask_cones: bool = False


def _at_most(name: str, limit: float, level_db: float | None) -> Check:
    """Check a level in dB, which is None where there is no sidelobe at all."""
    if level_db is None:
        return Check(name, limit, None, True)
    return Check(name, limit, round(level_db, 4), level_db <= limit)


def _none_of(name: str, faults: np.ndarray) -> Check:
    return Check(name, 0, len(faults), not len(faults))


def _psl_db(subarray: SubarrayResult) -> float | None:
    """Return the PSL under every condition: in the worst case, and with errors at the 90th percentile."""
    if subarray.tolerance:
        return subarray.tolerance.psl_db.p90
    return subarray.worst_case.psl_db if subarray.worst_case else subarray.psl_db.first_null


def _of_the_pattern(subarray: SubarrayResult, aims: Aims) -> Iterator[Check]:
    evaluation = Evaluation(*model_of(subarray))
    if aims.psl_db is not None:
        yield _at_most("psl", aims.psl_db, _psl_db(subarray))
    if subarray.mask:
        yield Check("mask", 0, subarray.mask.margin_db, subarray.mask.is_met)
    if aims.holds_mask_cones and (mask := requirements_of(subarray).mask):
        limit_db = round(cone.limit_db(mask, subarray.directivity_dbi), 4)
        yield _at_most(
            "mask_cone", limit_db, decibels(evaluation.near_the_beam(cone.Cone(mask.angles_deg[0])))
        )
    for null in subarray.nulls or ():
        yield Check(f"null {null.sector}", null.limit_db, null.level_db, null.is_met)
    if aims.max_broadening:
        broadening = subarray.broadening and round(subarray.broadening, 6)
        yield Check(
            "broadening", aims.max_broadening, broadening, not evaluation.is_wider_than(aims.max_broadening)
        )


def _of_the_board(array: Analysis) -> Iterator[Check]:
    antennas = [model_of(subarray)[0] for subarray in array.subarrays]
    positions = [antenna.on_board.in_space for antenna in antennas]
    if gap := requirements_of(array).clearance.gap:
        places = np.vstack(positions)
        least_gap = Layout(places, np.ones(len(places))).least_gap
        yield Check("min_gap", gap, least_gap, not len(Clearance(gap).clashes(places)))
    footprints = tuple(requirements_of(subarray).clearance.footprint for subarray in array.subarrays)
    if any(width for width, _ in footprints):
        yield _none_of("footprint", Footprints(footprints).clashes(positions))
    if array.broken_tiles is not None:
        yield _none_of("tile", array.broken_tiles)
    if any(antenna.element.footprint for antenna in antennas):
        yield _none_of("element_size", overlapping_elements(antennas, is_two_way=bool(array.two_way)))


def decided(array: Array, aims: Aims) -> Array:
    """Return a measured array with its checks. The exit code and every output follow these."""
    checks = []
    patterns = judged_patterns(array)
    for label, subarray in labelled_subarrays(array):
        if subarray in patterns:
            suffix = f", {label}" if len(patterns) > 1 else ""
            checks += [replace(check, name=check.name + suffix) for check in _of_the_pattern(subarray, aims)]
    return replace(array, checks=(*checks, *_of_the_board(array)))
