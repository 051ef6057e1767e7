"""A layout as the catalogue keeps it, and as `export` writes it. docs/formats.md has its keys."""

import base64
import binascii
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.arrays.geometry.aperture import OPTIONS, ROLES, Aperture
from adsrepo.arrays.geometry.lattice import KINDS, Lattice
from adsrepo.arrays.spec.model import options_in
from adsrepo.errors import InputError
from adsrepo.io import references
from adsrepo.io.item import Item, Part, Saved
from adsrepo.io.text.json_values import shallow
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, binascii.Error, zlib.error)


def _flags(text: Any, count: int, *, is_deflated: bool = False) -> Flags:
    size, content = -(-count // 8), base64.b64decode(text, validate=True)
    if len(content := zlib.decompressobj().decompress(content, size + 1) if is_deflated else content) != size:
        raise ValueError
    return np.unpackbits(np.frombuffer(content, np.uint8), count=count).view(bool)


def _numbers(given: Any, *shape: int) -> Floats:
    if not abs(values := np.array(given, float).reshape(shape)).max() < 1e12:
        raise ValueError
    return values


def aperture_of(grid: dict[str, Any]) -> Aperture:
    shape = Shape.parse(grid["shape"]).within(limits.SET_SLOTS, "an array")
    steps = [limits.real_number(step, "the spacing", 1e-3, 20) for step in grid.get("spacing", [0.5])]
    lattice = Lattice.rectangular(steps[0], steps[-1])
    if limits.one_of(grid.get("lattice", KINDS[0]), "the lattice", KINDS) != lattice.kind:
        lattice = Lattice.triangular(2 * steps[0])
    usable, kept = (
        Subset(shape, _flags(grid[key], shape.n, is_deflated=True)) if key in grid else None
        for key in ("slots", "kept")
    )
    x, y = _numbers(grid.get("origin", (0, 0)), 2).tolist()
    options = {name: shallow(grid["options"].get(name)) for name in OPTIONS} if "options" in grid else {}
    loops = {
        role: [_numbers(own, -1, 3) for own in grid["loops"][role]]
        for role in ROLES
        if role in grid.get("loops", ())
    }
    return Aperture(shape, lattice, usable, kept, (x, y), options, loops)


def site_in(record: dict[str, Any]) -> Aperture | None:
    """The lattice that a layout's elements have left, if they have."""
    try:
        return aperture_of(record["filled_lattice"]) if record.get("filled_lattice") else None
    except _MALFORMED:
        raise InputError('its "filled_lattice" is not one that adsrepo wrote') from None


def ports_in(record: dict[str, Any]) -> Floats | None:
    """Return the rows (x, y, z) of `ports_wavelengths`, with NaN for a port that has no position."""
    rows = record.get("ports_wavelengths")
    if rows is None:
        return None
    if not isinstance(rows, list) or not rows:
        raise InputError('"ports_wavelengths" must be a list with a position for each port')
    ports = np.full((len(rows), 3), np.nan)
    for number, row in enumerate(rows):
        if row is None:
            continue
        coordinates = row if isinstance(row, list) else [row]
        if not 0 < len(coordinates) <= 3:
            raise InputError('each position in "ports_wavelengths" must have one to three coordinates')
        ports[number] = 0
        ports[number, : len(coordinates)] = [
            limits.real_number(value, "each place of a port", -1e15) for value in coordinates
        ]
    return ports


def _part(given: dict[str, Any], aperture: Aperture | None) -> Part:
    subset = None
    if aperture:
        subset = Subset.of(aperture.shape, aperture.slots[_flags(given["elements"], aperture.count)])
    positions = _numbers(given["positions"], -1, 3) if "positions" in given or not subset else None
    count, weights = subset.k if subset else len(given["positions"]), None
    if not 0 < count <= limits.ARRAY_SLOTS or (positions is not None and len(positions) != count):
        raise ValueError
    if "weights" in given:
        if (weights := _numbers(given["weights"], count)).min() < 0 or not weights.any():
            raise ValueError
        if "phases_deg" in given:
            weights = weights * np.exp(1j * np.radians(_numbers(given["phases_deg"], count)))
    own = {str(name): shallow(value) for name, value in given.get("own", {}).items()}
    return Part(subset, weights, given.get("element_cos", 0.0), positions=positions, own=own)


def saved_of(record: dict[str, Any]) -> Saved:
    """Its id and its figures are not looked at."""
    try:
        aperture = aperture_of(record["grid"]) if record.get("grid") else None
        parts = tuple(_part(own, aperture) for own in record["subarrays"])
        options = {name: shallow(value) for name, value in options_in(record["conditions"]).items()}
        masks = [part.subset.mask for part in parts if part.subset]
        shares_slots = np.sum(masks, axis=0).max(initial=0) > 1
        if not 0 < len(parts) <= limits.SUBARRAYS or (shares_slots and not options.get("two_way")):
            raise ValueError
    except InputError:
        raise
    except _MALFORMED:
        raise InputError('its "grid", "subarrays" and "conditions" are not those of a layout') from None
    about = {key: shallow(record[key]) for key in ("name", "source") if record.get(key)}
    saved = Saved(parts, options=options, about=about | {"kind": "layout"}, site=site_in(record))
    saved = replace(saved, ports=ports_in(record["conditions"]))
    saved = references.linked(saved, record["conditions"].get("files"))
    if not aperture:
        return saved
    spacing = list(aperture.spacing[: len(aperture.shape.sides)])
    return replace(saved, spacing=spacing, aperture=None if aperture.is_full else aperture)


def found_in(record: dict[str, Any], line: int | None) -> Item | Saved:
    """A table has the whole record in its column `source`."""
    saved = saved_of(record if "subarrays" in record else record.get("source", {}))
    return Item(subset, line, saved=saved) if (subset := saved.parts[0].subset) else saved
