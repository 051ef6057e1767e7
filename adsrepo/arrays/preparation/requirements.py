"""From the options to Requirements, and the options with which those cannot work."""

import math
import re

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.constraints.clearance import Clearance
from adsrepo.arrays.constraints.tiles import Tiles
from adsrepo.arrays.evaluation.criteria.null import Null
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.spec.arrays import ArrayOptions, DesignOptions
from adsrepo.errors import InputError, excerpt
from adsrepo.io import masks

_MOST_NULLS = 32
_HALF_POWER = 0.44
"""The least offset at which a beam can have halved, times the aperture's length."""
_APART = {
    "mask": ("psl", "mainlobe", "balance"),
    "null": ("balance",),
    "tile": ("mirror",),
    "free_positions": ("psl", "best", "mainlobe", "interleave", "mirror", "taper", "tile", "coupling"),
}


def _span(text: str, name: str, least: float, most: float) -> tuple[float, float]:
    ends = [units.suffixed(end.strip(" °"), "deg", name, least, most) for end in text.split("..", 1)]
    return ends[0], ends[-1]


def _null(given: object, along_deg: float | None) -> Null:
    if not (found := re.fullmatch(r"([^,:]+)(?:,([^,:]+))?:([^,:]+)", str(given))):
        raise InputError(f"--null {excerpt(given)} is not understood; write 20..23:-45 or 20..23,80..100:-45")
    thetas = _span(found[1], "the θ of --null", 0 if along_deg is None else -90, 90)
    if thetas[0] > thetas[1]:
        raise InputError(f"--null {given} must give its lower θ first")
    if found[2] and along_deg is not None:
        raise InputError(f"--null {given} has an azimuth, but a line's pattern has only θ, with a sign")
    turns = _span(found[2], "the azimuth of --null", -360, 720) if found[2] else None
    if turns and not 0 <= turns[1] - turns[0] <= 360:
        turns = turns[0], turns[0] + (turns[1] - turns[0]) % 360
    return Null(thetas, turns, units.suffixed(found[3], "db", "the level of --null", -150, -0.01), along_deg)


def _check_clear(null: Null, layout: Layout, duty: OperatingConditions) -> None:
    length = float(np.ptp(layout.positions, axis=0).max() + 0.5) * duty.ratios[0]
    middle = np.zeros(2) if duty.scan_sine else np.array(duty.beam)
    if math.dist(null.nearest(*middle), middle) < duty.scan_sine + _HALF_POWER / length:
        beam = f"a beam of --scan-range {duty.scan_range_deg:g}" if duty.scan_sine else "the beam"
        raise InputError(f"--null {null.text} lies on {beam}; move one of them")


def _tile(options: ArrayOptions, layout: Layout) -> tuple[int, int] | None:
    if options.tile is None:
        return None
    sides = [
        limits.real_number(side, "--tile", 1, 1e6) for side in units.parts(options.tile, "--tile", "[xX×]")
    ]
    if not (aperture := layout.aperture):
        raise InputError("--tile works on the slots of a lattice, and these positions are not on one")
    if any(side % 1 for side in sides) or (len(sides) == 1 and not aperture.is_line):
        raise InputError(f"--tile counts slots: 2x2 on a plane, or 4 on a line; not {excerpt(options.tile)}")
    (tiles := Tiles((int(sides[0]), int([*sides, 1][1])))).check(aperture)
    return tiles.sides if tiles.size > 1 else None


def _lengths(value: object, name: str, wave: units.Wave) -> list[float]:
    found = [] if value is None else units.wavelengths(value, name, wave)
    return [limits.real_number(length, f"{name} in wavelengths", 1e-3, 1e4) for length in found] or [0.0]


def read_requirements(
    options: ArrayOptions, wave: units.Wave, layout: Layout, duty: OperatingConditions, notes: list[str]
) -> Requirements:
    """Of one subarray. Lengths are in the wavelengths of `wave`, which is the board's."""
    given = options.null if isinstance(options.null, list | tuple) else [options.null]
    nulls = [_null(own, layout.line_azimuth_deg) for own in given if own is not None]
    if len(nulls) > _MOST_NULLS:
        raise InputError(f"--null is given {len(nulls)} times, and the limit is {_MOST_NULLS}")
    for null in () if layout.is_phased else nulls:
        _check_clear(null, layout, duty)
    gap, sides = (
        _lengths(options.min_gap, "--min-gap", wave),
        _lengths(options.footprint, "--footprint", wave),
    )
    if len(gap) > 1:
        raise InputError("--min-gap is one distance; for a rectangle, give --footprint")
    mask = None if options.mask is None else masks.read(options.mask, notes)
    return Requirements(mask, tuple(nulls), Clearance(gap[0], (sides[0], sides[-1])), _tile(options, layout))


def check_together(options: DesignOptions) -> None:
    def is_given(name: str) -> bool:
        value = getattr(options, name)
        if any(name in own for own in options.each or ()):
            return True
        if isinstance(value, np.ndarray | list | tuple):
            return len(value) > 0
        return value not in (None, False, "none", "first-null")

    for name, others in _APART.items():
        for other in filter(is_given, others if is_given(name) else ()):
            flags = [f"--{own.replace('_', '-')}" for own in (name, other)]
            raise InputError(f"{flags[0]} does not work with {flags[1]}; leave one out")
    if (is_given("mask") or is_given("null")) and options.compromise in ("first", "second"):
        raise InputError(
            f"--mask and --null hold for every subarray; leave out --compromise {options.compromise}"
        )
