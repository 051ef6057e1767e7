"""Files as apertures, and as regions that are kept or kept out."""

import re
from typing import Any

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.errors import InputError, excerpt
from adsrepo.files import is_file
from adsrepo.io.outlines import files
from adsrepo.io.tables.earth import Site
from adsrepo.vectors import Flags, Floats

_EXAMPLES = "circle:25, ellipse:30x20, ring:25,10, hexagon:10, rectangle:12x8 or a file"
_WIDEST_SLOTS = 2.0
"""Points of a lattice that are more wavelengths apart than this are the corners of a polygon."""


def read(
    given: Any, name: str, wave: units.Wave, site: Site | None = None
) -> tuple[str | None, files.Drawing]:
    """With the kind that a prefix such as `slots:` names. Another, such as `mm:`, gives its unit."""
    source, kind, unit = given, None, None
    while isinstance(source, str) and not is_file(source):
        prefix, colon, rest = source.partition(":")
        if colon and prefix in files.KINDS and not kind:
            source, kind = rest, prefix
        elif colon and not unit and (unit := "deg" if prefix == "deg" else units.length_unit(prefix)):
            source = rest
        elif re.search(r"[\[\n(]", source):
            break
        else:
            raise InputError(f"{name} {excerpt(given)} is no outline and no file; write {_EXAMPLES}")
    return kind, files.read(source, kind, unit, wave, site)


def _least_gap(values: Floats) -> float:
    """Between rounded coordinates, as the mean of all gaps of about that size; 0 if there is none."""
    gaps = np.diff(np.unique(values.round(9)))
    gaps = gaps[gaps >= limits.SPACING[0]]
    return float(gaps[gaps < 1.2 * gaps.min()].mean()) if len(gaps) else 0.0


def _likely_lattices(points: Floats) -> list[Lattice]:
    steps = []
    for values in points.T:
        gap, span = _least_gap(values), float(np.ptp(values))
        steps.append(span / max(1, round(span / gap)) if gap else 0.0)
    return (
        [Lattice.triangular(2 * steps[0]), Lattice.rectangular(steps[0], steps[1] or steps[0])]
        if steps[0]
        else []
    )


def as_slots(points: Floats, stated: Lattice | None, kind: str | None, *, is_sure: bool) -> Aperture | None:
    """The points as slots, if they fill much of a lattice and do not close on their start as corners do."""
    for lattice in [stated] if stated else _likely_lattices(points):
        if kind in (None, lattice.kind) and (found := outlines.of_slots(points, lattice)):
            is_dense = found.count > max(8, found.shape.n / (8 if lattice.is_staggered else 4))
            is_open = not np.allclose(points[0], points[-1])
            if is_sure or (is_dense and is_open and max(lattice.spacing) <= _WIDEST_SLOTS):
                return found
    if is_sure:
        raise InputError(
            "the slots of --aperture are not on a square or triangular lattice with rows along x"
        )
    return None


def flags_of(mask: Flags, aperture: Aperture) -> Flags:
    """For each usable slot."""
    box = outlines.staggered(mask) if aperture.lattice.is_staggered else mask
    if box.shape != (aperture.shape.p, aperture.shape.q):
        raise InputError(f"a mask for --keep or --keep-out must have the aperture's {aperture.shape} slots")
    return np.asarray(box.ravel()[aperture.mask])


def region_of(drawing: files.Drawing, kind: str | None, role: str, aperture: Aperture) -> outlines.Region:
    """A drawing's layer for that role, if it has one."""
    if region := drawing.layers.get(role, drawing.region):
        return region
    points = np.asarray(drawing.points)
    return (
        outlines.points(points, min(aperture.spacing) / 10) if kind == "slots" else outlines.polygon(points)
    )
