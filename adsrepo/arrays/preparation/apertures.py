"""Laying out the slots that the options describe: inside the outline, less what is kept out."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adsrepo import files, limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.preparation.hardware import box
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.errors import InputError
from adsrepo.io.outlines import drawings
from adsrepo.io.outlines.files import Drawing
from adsrepo.io.outlines.text import figure, is_length, offset_of
from adsrepo.phrases import counted
from adsrepo.sets.selection import one_shape
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats


def is_named(options: DesignOptions) -> bool:
    return options.shape is not None or options.aperture is not None


def is_box(options: DesignOptions) -> bool:
    """Whether the options can only mean a full line or rectangle."""
    is_shaped = options.lattice == "triangular" or options.keep or options.keep_out or options.centre
    return (options.aperture is None or is_length(options.aperture)) and not is_shaped


def made(options: DesignOptions, notes: list[str], base: Aperture | None = None) -> Aperture:
    """`base` is the aperture of --from, for when no other is named. `notes` hears how the files were read."""
    given = options.aperture
    if is_box(options) and given is None:
        return _boxed(options)
    outline = figure(given, "--aperture", options.wave) if isinstance(given, str) else None
    drawing = Drawing()
    if base and not is_named(options):
        found = base
    elif given is None or is_length(given) or options.shape is not None:
        found = _boxed(options)
    elif outline:
        found = _filled(options, outline)
    else:
        found, drawing = _drawn(options, notes)
    middle = np.zeros(2) if outline else found.positions(np.array([0, found.shape.n - 1])).mean(axis=0)
    covered = {"keep_out": np.zeros(found.shape.n, bool), "keep": found.kept_mask.copy()}
    for role, flags in covered.items():
        for inside, loops in list(_regions(options, role, found, middle, drawing, notes)):
            flags[found.slots[inside]] = True
            if "outline" not in found.loops:
                found = found.with_loops("outline", outlines.cells(found, found.mask))
            found = found.with_loops(role, loops or outlines.cells(found, flags) * bool(inside.any()))
    out, kept = covered.values()
    if (out & kept).any():
        x, y = found.positions(np.flatnonzero(out & kept))[0] - middle
        raise InputError(f"the slot at ({x:g}, {y:g}) is both kept and kept out; move --keep or --keep-out")
    if np.count_nonzero(found.mask & ~out) < 2:
        raise InputError("the aperture is empty: --keep-out leaves fewer than 2 slots")
    found = replace(found, options=_said(options, found))
    if found.is_full and not out.any() and not kept.any():
        return replace(found, origin=(0.0, 0.0))
    usable = Subset(found.shape, found.mask & ~out)
    return replace(found, usable=usable, kept=Subset(found.shape, kept) if kept.any() else None)


def _said(options: DesignOptions, found: Aperture) -> dict[str, Any]:
    """The options that make it again, after any that it came with."""
    given, shape = options.aperture, None
    if given is None:
        shape = str(found.shape if options.shape is None else Shape.parse(options.shape))
    elif not isinstance(given, str | os.PathLike):
        given = "x".join(map(str, np.ravel(given))) if is_length(given) else np.asarray(given).tolist()
    said = dict(found.options) or {"outline": given and str(given), "shape": shape, "centre": options.centre}
    listed = {name: [*(said.get(name) or ()), *_listed(options, name)] for name in ("keep", "keep_out")}
    return said | listed | {"lattice": found.lattice.kind}


def _listed(options: DesignOptions, name: str) -> list[str]:
    given = getattr(options, name) or ()
    return [str(one) for one in ([given] if isinstance(given, str | os.PathLike) else given)]


def _lattice(options: DesignOptions) -> Lattice:
    steps = units.spacings(options.spacing, options.wave)
    if options.lattice != "triangular":
        return Lattice.rectangular(steps[0], steps[-1])
    if len(set(steps)) > 1:
        raise InputError("a triangular lattice has one --spacing, the distance between neighbours")
    return Lattice.triangular(steps[0])


def _filled(options: DesignOptions, outline: outlines.Outline) -> Aperture:
    lattice, centre = _lattice(options), options.centre
    return outlines.filled(outline, lattice, on_slot=centre == "slot" if centre else lattice.is_staggered)


def _boxed(options: DesignOptions) -> Aperture:
    lattice, given, wave = _lattice(options), options.aperture, options.wave
    shape = one_shape(options.shape, given, wave, options.spacing).within(limits.ARRAY_SLOTS, "an array")
    if shape.is_line and lattice.is_staggered:
        raise InputError("--lattice triangular is for a plane or an outline, and this is a line")
    if given is not None and not shape.is_line and (options.centre or lattice.is_staggered):
        return _filled(options, outlines.rectangle(*units.wavelengths(given, "--aperture", wave)))
    if options.centre:
        raise InputError("--centre places the lattice within an outline; give --aperture, such as circle:25")
    if lattice.is_staggered:
        return outlines.of_rows(np.ones(shape.sides, bool), lattice)
    return box(options, shape)


def _drawn(options: DesignOptions, notes: list[str]) -> tuple[Aperture, Drawing]:
    (kind, drawing), lattice = drawings.read(options.aperture, "--aperture", options.wave), _lattice(options)
    notes.extend(drawing.notes)
    found, what, points = None, "list of slots; polygon:FILE reads its points as corners", drawing.points
    if drawing.region:
        holes = len(drawing.region.loops) - len(getattr(drawing.region.geometry, "geoms", [0]))
        what = "polygon" + f" with {counted(holes, 'hole')}" * bool(holes)
        if points is not None and not options.centre and outlines.lie_on(points, lattice):
            found = outlines.filled(drawing.region, lattice, on_slot=True, middle=points[0])
            what += ", on the lattice of the elements drawn in it"
    elif drawing.mask is not None:
        found, what = outlines.of_rows(drawing.mask, lattice), "mask, with a row for each x"
    elif points is not None and kind != "polygon":
        stated = None if options.spacing is None else lattice
        found = drawings.as_slots(points, stated, options.lattice, is_sure=bool(kind))
    if found and options.centre:
        raise InputError("--centre is for an outline, and the file of --aperture gives the slots themselves")
    if not found:
        found = _filled(options, drawing.region or outlines.polygon(np.asarray(points)))
        what = what if drawing.region else "polygon; slots:FILE reads its points as slots"
    notes.extend([] if kind else [f"The aperture was read as a {what}."])
    return found, drawing


def _regions(
    options: DesignOptions, role: str, aperture: Aperture, middle: Floats, own: Drawing, notes: list[str]
) -> Iterator[tuple[Flags, list[Floats]]]:
    """For each that is kept or kept out, which usable slots it covers; and its loops, if it has any."""
    name, wave, places = "--" + role.replace("_", "-"), options.wave, aperture.positions(aperture.slots)
    if role in own.layers:
        yield own.layers[role].covers(places), own.layers[role].loops
    # A file beside an aperture's own file shares its frame.
    has_frame = options.aperture is not None and not is_length(options.aperture)
    for given in _listed(options, role):
        text, _, place = (given, "", "") if files.is_file(given) else given.partition("@")
        offset = middle + (offset_of(place, name, wave) if place else 0)
        if not (outline := figure(text, name, wave)):
            kind, drawing = drawings.read(text, name, wave, own.site)
            notes.extend(drawing.notes)
            if drawing.site and not own.site:
                raise InputError(f"{name} {given} lies on the Earth, so --aperture must be GeoJSON that does")
            if drawing.mask is not None and place:
                raise InputError(f"a mask for {name} lies on the aperture as it is; leave out @{place}")
            if drawing.mask is None:
                outline, offset = (
                    drawings.region_of(drawing, kind, role, aperture),
                    offset - middle * has_frame,
                )
        inside = (
            outline.covers(places - offset)
            if outline
            else drawings.flags_of(np.asarray(drawing.mask), aperture)
        )
        if not inside.any():
            notes.append(f"{name} {given} covers no slot.")
        yield inside, [loop + np.append(offset, 0) for loop in outline.loops] if outline else []
