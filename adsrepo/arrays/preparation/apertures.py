"""Laying out the slots that a specification describes: those inside its outline, less those kept out."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from adsrepo import files, limits, units
from adsrepo.arrays.geometry import outlines
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.spec.model import Spec
from adsrepo.errors import InputError
from adsrepo.io.outlines import drawings
from adsrepo.io.outlines.drawings import Drawing
from adsrepo.io.outlines.shorthand import is_length, parse_figure, parse_offset
from adsrepo.naming import flag, option
from adsrepo.phrases import format_count
from adsrepo.sets.selection import parse_shape
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats


class _Zone(NamedTuple):
    """A region whose slots are kept or kept out."""

    covers: Flags
    """A flag for each usable slot."""
    loops: list[Floats]
    """Its boundary. A zone that was given as a mask of slots has none."""


def is_named(spec: Spec) -> bool:
    """Tell whether a specification gives a shape or an outline."""
    return spec.shape is not None or spec.aperture is not None


def is_plain_rectangle(spec: Spec) -> bool:
    """Tell whether a specification can only mean a full line or a full rectangle."""
    if spec.lattice == "triangular" or spec.keep or spec.keep_out or spec.centre:
        return False
    return spec.aperture is None or is_length(spec.aperture)


def full_rectangle(spec: Spec, shape: Shape) -> Aperture:
    """Return a full line or rectangle of this shape, with the specification's spacing."""
    steps = units.spacings(spec.spacing, spec.wave)
    if shape.check_size(limits.ARRAY_SLOTS, "an array").is_line and len(set(steps)) > 1:
        raise InputError(f"a line has one {option('spacing')}; two are for a plane, such as {shape}x{shape}")
    return Aperture(shape, Lattice.rectangular(steps[0], steps[-1]))


def build_aperture(spec: Spec, notes: list[str], saved: Aperture | None = None) -> Aperture:
    """Return the aperture of a specification.

    Args:
        spec: The specification.
        notes: How its files were read is appended to this.
        saved: The aperture of a saved design, which serves if the specification names none.
    """
    if is_plain_rectangle(spec) and spec.aperture is None:
        return _of_shape_or_size(spec)
    outline = None
    if isinstance(spec.aperture, str):
        outline = parse_figure(spec.aperture, option("aperture"), spec.wave)
    drawing = Drawing()
    if saved and not is_named(spec):
        aperture = saved
    elif spec.aperture is None or is_length(spec.aperture) or spec.shape is not None:
        aperture = _of_shape_or_size(spec)
    elif outline:
        aperture = _fill_outline(spec, outline)
    else:
        aperture, drawing = _of_file(spec, notes)
    if outline:
        centre = np.zeros(2)
    else:
        centre = aperture.positions(np.array([0, aperture.shape.n - 1])).mean(axis=0)
    return _apply_zones(spec, aperture, centre, drawing, notes)


def _lattice(spec: Spec) -> Lattice:
    steps = units.spacings(spec.spacing, spec.wave)
    if spec.lattice != "triangular":
        return Lattice.rectangular(steps[0], steps[-1])
    if len(set(steps)) > 1:
        raise InputError(f"a triangular lattice has one {option('spacing')}, the distance between neighbours")
    return Lattice.triangular(steps[0])


def _fill_outline(spec: Spec, outline: outlines.Outline) -> Aperture:
    """Return the slots inside an outline. By default a triangular lattice has a slot at the centre."""
    lattice = _lattice(spec)
    has_slot_at_centre = spec.centre == "slot" if spec.centre else lattice.is_staggered
    return outlines.aperture_from_outline(outline, lattice, on_slot=has_slot_at_centre)


def _of_shape_or_size(spec: Spec) -> Aperture:
    """Return the aperture of a number of slots, or of a length or a rectangle's two sides."""
    lattice = _lattice(spec)
    shape = parse_shape(
        spec.shape, spec.aperture, spec.wave, units.spacings(spec.spacing, spec.wave)
    ).check_size(limits.ARRAY_SLOTS, "an array")
    if shape.is_line and lattice.is_staggered:
        raise InputError(
            f"{option('lattice', 'triangular')} is for a plane or an outline, and this is a line"
        )
    if spec.aperture is not None and not shape.is_line and (spec.centre or lattice.is_staggered):
        sides = units.wavelengths(spec.aperture, option("aperture"), spec.wave)
        return _fill_outline(spec, outlines.rectangle(*sides))
    if spec.centre:
        raise InputError(
            f"{option('centre')} places the lattice within an outline; give {option('aperture')}, such as "
            "circle:25"
        )
    if lattice.is_staggered:
        return outlines.aperture_from_mask(np.ones(shape.sides, bool), lattice)
    return full_rectangle(spec, shape)


def _of_file(spec: Spec, notes: list[str]) -> tuple[Aperture, Drawing]:
    """Return the aperture that a file draws, and the drawing, whose other layers may hold zones."""
    stated_kind, drawing = drawings.read(spec.aperture, option("aperture"), spec.wave)
    notes.extend(drawing.notes)
    aperture, reading = _slots_in_drawing(spec, drawing, stated_kind)
    if aperture and spec.centre:
        raise InputError(
            f"{option('centre')} is for an outline, and the file of {option('aperture')} gives the slots "
            "themselves"
        )
    if not aperture and drawing.region:
        aperture = _fill_outline(spec, drawing.region)
        reading = _describe_polygon(drawing.region)
    elif not aperture:
        aperture = _fill_outline(spec, outlines.polygon(np.asarray(drawing.points)))
        reading = "polygon; slots:FILE reads its points as slots"
    if not stated_kind:
        notes.append(f"The aperture was read as a {reading}.")
    return aperture, drawing


def _slots_in_drawing(spec: Spec, drawing: Drawing, stated_kind: str | None) -> tuple[Aperture | None, str]:
    """Return the slots that a drawing fixes by itself, if it does, and say how it was read."""
    lattice = _lattice(spec)
    points = drawing.points
    if drawing.region:
        if points is None or spec.centre or not outlines.lie_on_lattice(points, lattice):
            return None, ""
        aperture = outlines.aperture_from_outline(drawing.region, lattice, on_slot=True, middle=points[0])
        return aperture, f"{_describe_polygon(drawing.region)}, on the lattice of the elements drawn in it"
    if drawing.mask is not None:
        return outlines.aperture_from_mask(drawing.mask, lattice), "mask, with a row for each x"
    if points is None or stated_kind == "polygon":
        return None, ""
    stated_lattice = None if spec.spacing is None else lattice
    slots = drawings.as_slots(points, stated_lattice, spec.lattice, is_sure=bool(stated_kind))
    return slots, "list of slots; polygon:FILE reads its points as corners"


def _describe_polygon(region: outlines.ShapelyOutline) -> str:
    pieces = len(region.geometry.geoms) if hasattr(region.geometry, "geoms") else 1
    holes = len(region.loops) - pieces
    return f"polygon with {format_count(holes, 'hole')}" if holes else "polygon"


def _apply_zones(
    spec: Spec, aperture: Aperture, centre: Floats, drawing: Drawing, notes: list[str]
) -> Aperture:
    """Remove the slots that are kept out, and mark those that are kept. Zones are placed from `centre`."""
    covered = {"keep_out": np.zeros(aperture.shape.n, bool), "keep": aperture.kept_mask.copy()}
    for role, flags in covered.items():
        for zone in _zones(spec, role, aperture, centre, drawing, notes):
            flags[aperture.slots[zone.covers]] = True
            if "outline" not in aperture.loops:
                aperture = aperture.with_loops(
                    "outline", outlines.loops_around_slots(aperture, aperture.mask)
                )
            if zone.loops:
                aperture = aperture.with_loops(role, zone.loops)
            elif zone.covers.any():
                aperture = aperture.with_loops(role, outlines.loops_around_slots(aperture, flags))
    kept, kept_out = covered["keep"], covered["keep_out"]
    if (kept & kept_out).any():
        x, y = aperture.positions(np.flatnonzero(kept & kept_out))[0] - centre
        raise InputError(
            f"the slot at ({x:g}, {y:g}) is both kept and kept out; "
            f"move {option('keep')} or {option('keep_out')}"
        )
    usable = aperture.mask & ~kept_out
    if np.count_nonzero(usable) < 2:
        raise InputError(f"the aperture is empty: {option('keep_out')} leaves fewer than 2 slots")
    aperture = replace(aperture, options=_options_that_make(aperture, spec))
    if aperture.is_full and not kept_out.any() and not kept.any():
        return replace(aperture, origin=(0.0, 0.0))
    kept_slots = Subset(aperture.shape, kept) if kept.any() else None
    return replace(aperture, usable=Subset(aperture.shape, usable), kept=kept_slots)


def _zones(
    spec: Spec, role: str, aperture: Aperture, centre: Floats, drawing: Drawing, notes: list[str]
) -> list[_Zone]:
    """Return the zones of `keep` or `keep_out`: a layer of the aperture's drawing, and the option's."""
    zones = []
    if role in drawing.layers:
        layer = drawing.layers[role]
        zones.append(_Zone(layer.covers(aperture.positions(aperture.slots)), layer.loops))
    for text in getattr(spec, role) or ():
        zone = _read_zone(text, role, spec, aperture, centre, drawing, notes)
        if not zone.covers.any():
            notes.append(f"{flag(role, text)} covers no slot.")
        zones.append(zone)
    return zones


def _read_zone(
    text: str, role: str, spec: Spec, aperture: Aperture, centre: Floats, board: Drawing, notes: list[str]
) -> _Zone:
    """Read one zone, such as `circle:4@3,-2` or a file. `board` is the drawing of the aperture itself."""
    name = option(role)
    source, place = text, ""
    if not files.is_file(text):
        source, _, place = text.partition("@")
    offset = centre + parse_offset(place, name, spec.wave) if place else centre
    outline = parse_figure(source, name, spec.wave)
    if not outline:
        stated_kind, drawing = drawings.read(source, name, spec.wave, board.site)
        notes.extend(drawing.notes)
        if drawing.site and not board.site:
            raise InputError(
                f"{option(role, text)} lies on the Earth, so {option('aperture')} must be GeoJSON that does"
            )
        if drawing.mask is not None:
            if place:
                raise InputError(f"a mask for {name} lies on the aperture as it is; leave out @{place}")
            return _Zone(drawings.mask_at_slots(drawing.mask, aperture), [])
        outline = drawings.region_of(drawing, stated_kind, role, aperture)
        if spec.aperture is not None and not is_length(spec.aperture):
            offset = offset - centre  # A file beside the aperture's own file shares that file's frame.
    covers = outline.covers(aperture.positions(aperture.slots) - offset)
    return _Zone(covers, [loop + np.append(offset, 0) for loop in outline.loops])


def _options_that_make(aperture: Aperture, spec: Spec) -> dict[str, Any]:
    """Return the options that make an aperture again. Zones are added to those of a saved aperture."""
    options = dict(aperture.options)
    if not options:
        shape = None
        if spec.aperture is None:
            shape = str(aperture.shape if spec.shape is None else Shape.parse(spec.shape))
        options = {"outline": _outline_text(spec.aperture), "shape": shape, "centre": spec.centre}
    for role in ("keep", "keep_out"):
        options[role] = [*(options.get(role) or ()), *(getattr(spec, role) or ())]
    options["lattice"] = aperture.lattice.kind
    return options


def _outline_text(outline: Any) -> str | None:
    """Write an outline, which Python may have given as numbers or an array, as its option takes it."""
    if outline is None:
        return None
    if isinstance(outline, str | os.PathLike):
        return str(outline)
    if is_length(outline):
        return "x".join(map(str, np.ravel(outline)))
    return str(np.asarray(outline).tolist())
