"""Holding a finished array against what its specification requires."""

from dataclasses import replace
from typing import Any

import numpy as np

from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.evaluation.criteria.mask import angles_from_deg
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.evaluation.evaluator import Evaluation
from adsrepo.arrays.measuring import requirement_notes as words
from adsrepo.arrays.physics.conditions import angles_deg
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.results.analysis import Analysis, SubarrayResult, aperture_of
from adsrepo.arrays.results.requirements import MaskMargin, NullLevel
from adsrepo.arrays.setup import Setup
from adsrepo.units import decibels


def _closest(evaluation: Evaluation, ceiling: Shaped) -> tuple[float | None, float, dict[str, Any]]:
    """The quotient in dB, rounded up; the angle from the beam; and the fields of a `Closest`."""
    (level, direction), case = evaluation.peak(ceiling)
    beam = case.beam
    if evaluation.subarray.layout.is_phased and not evaluation.conditions.is_spread:
        beam = evaluation.pattern.centre
    where = {
        "direction_deg": tuple(round(angle, 3) + 0.0 for angle in angles_deg(*direction)),
        "scan_deg": case.scan_deg,
        "frequency_hz": evaluation.subarray.hertz_at(case.ratio) or None,
    }
    over = decibels(level)
    return (
        over and float(np.ceil(over * 1e4)) / 1e4,
        round(float(angles_from_deg(beam, *direction)), 3),
        where,
    )


def with_margins(part: SubarrayResult, evaluation: Evaluation, required: Requirements) -> SubarrayResult:
    mask, nulls = None, []
    if required.mask:
        over, angle, where = _closest(evaluation, required.mask)
        mask = MaskMargin(over and -over, angle, **where)
    for null in required.nulls:
        over, _, where = _closest(evaluation, null)
        level = None if over is None else round(null.limit_db + over, 4)
        nulls.append(NullLevel(null.sector, null.limit_db, level, **where))
    return replace(part, mask=mask, nulls=tuple(nulls) or None, _required=required)


def checked(array: Analysis, setup: Setup) -> Analysis:
    """With the elements that clash, the tiles that are not whole, and the notes on all that is required."""
    layouts, aperture = [one.on_board for one in setup.array.subarrays], aperture_of(array)
    places, required, broken = np.vstack([one.in_space for one in layouts]), setup.common, None
    if required.tile and aperture:
        tiles, each = Tiles(required.tile), [np.asarray(one.slots) for one in layouts]
        numbers = [tiles.numbers(aperture, slots)[tiles.are_cut(aperture, slots)] for slots in each]
        broken = np.unique(np.concatenate(numbers))
    clashes = required.clearance.clashes(places) if required.clearance else None
    if setup.differs_in("footprint"):
        rule = Footprints(tuple(own.clearance.footprint for own in setup.required))
        more = rule.clashes([one.in_space for one in layouts])
        clashes = np.unique(more if clashes is None else np.vstack([clashes, more]), axis=0)
    array = replace(array, clashes=clashes, broken_tiles=broken, _required=required)
    return replace(array, notes=(*words.on_requirements(array, places), *array.notes))
