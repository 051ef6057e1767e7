"""From a layout that a reader found to the `Setup` that `analyze` measures."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits, units
from adsrepo.arrays.constraints.mirror import reflect
from adsrepo.arrays.geometry import free_tapers, tapers
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.preparation import apertures, subarrays
from adsrepo.arrays.preparation.saved import inherit, with_saved_spacing
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.spec.refusals import features_of, refuse
from adsrepo.errors import InputError
from adsrepo.io import pipeline
from adsrepo.io.contents import ParsedLayout, ParsedSubarray, ReadingHints, no_placement_list
from adsrepo.io.objects import weights as given_weights
from adsrepo.naming import flag, option
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Floats

_FINEST_REAL_SPACING = 0.24
_LEAST_REAL_FILL = 0.3
"""A lattice that is both finer and emptier than these is only that of the digits in the positions."""
_ON_SLOT = 1e-6
"""Positions within so many wavelengths of their slots have the slots' pattern."""


def hints_of(spec: Spec, shape: Any) -> ReadingHints:
    """Return what a specification says about how to read its input, which has this shape if that is known."""
    return ReadingHints.parse(
        shape,
        spec.one_based,
        spec.read_as,
        unit=spec.unit,
        columns=spec.columns,
        parts=spec.parts,
        symmetric=spec.symmetric,
    )


def read_layout(source: Any, spec: Spec) -> tuple[ParsedLayout, list[str]]:
    """Read the one layout in an input, and return it with the notes on how it was read."""
    hints = replace(hints_of(spec, spec.shape), accepts_positions=True, enforces_parts=False)
    try:
        reading = pipeline.read(source, hints)
    except InputError as error:
        if given_weights.numbers_in(source) is None or hints.says_positions or hints.read_as:
            raise
        raise InputError(f"{error}; if they are weights, call `analyze` with `weights`") from None
    layouts = [
        *reading.layouts,
        *(item.layout or ParsedLayout((ParsedSubarray(item.subset),)) for item in reading.sets),
    ]
    if any(other is not layouts[0] for other in layouts):
        raise InputError(f"the input holds {len(layouts)} layouts, and analyze takes one; give it one alone")
    if subset := layouts[0].subarrays[0].subset:
        subset.shape.check_flat("an array")
    return layouts[0], reading.remarks


def check_parts(spec: Spec, layouts: Sequence[ParsedLayout]) -> None:
    """Refuse a choice of parts unless one of these layouts came from a placement list."""
    if spec.parts and not any(layout.is_from_placement_list for layout in layouts):
        raise no_placement_list()


def setup_of_layout(
    saved: ParsedLayout, given: Spec, source: Any, notes: list[str]
) -> tuple[Setup, list[float | None]]:
    """Build the setup of a layout as it stands.

    Args:
        saved: The layout, with the options that it was saved with.
        given: The user's options, which override those.
        source: Where the layout came from.
        notes: What the user should know about the input is appended to this.

    Returns:
        The setup, and for each subarray the ρ of the envelope rule if one was saved.
    """
    spec, saved = inherit(given, saved, source, notes)
    has_positions = saved.subarrays[0].positions is not None
    if given.spacing is not None and (saved.aperture or has_positions):
        raise InputError(f"the input gives positions, which fix the spacing; leave out {option('spacing')}")
    if has_positions:
        saved = in_wavelengths(saved, spec.wave)
    spec = with_saved_spacing(spec, saved)
    spec.check_needs("analyze")
    features = features_of(spec, "analyze")
    refuse(features)
    parts = _extend(saved, given, spec)
    layouts = _layouts(saved, parts, spec, replaces_amplitudes=given.taper is not None)
    if spec.two_way:
        subarrays.check_channels([len(layout.weights) for layout in layouts[:2]])
    setup = subarrays.build_setup(spec, layouts, features, notes)
    notes.extend(_notes_on_geometry(saved, layouts[0], given))
    return setup, [part.envelope_rho for part in parts]


def in_wavelengths(saved: ParsedLayout, wave: units.Wave) -> ParsedLayout:
    """Convert a layout's positions to wavelengths, and drop its lattice if that is only an accident."""
    if saved.unit is None:
        raise InputError(
            f"the positions have no unit; give one, as in {option('unit', 'mm')} or "
            f"{option('unit', 'wavelengths')}"
        )
    wavelength = wave.metres if saved.unit == "m" else 1.0
    if not wavelength:
        raise InputError(
            f"positions in a unit of length need {option('frequency')}, such as 10GHz, or "
            f"{option('wavelength')}"
        )
    saved = saved.scaled(1 / wavelength)
    spacing = [step / wavelength for step in saved.spacing or ()]
    if _has_real_lattice(saved, spacing):
        return replace(saved, spacing=spacing, unit=units.WAVELENGTHS)
    parts = tuple(replace(part, subset=None, envelope_rho=None) for part in saved.subarrays)
    return replace(saved, subarrays=parts, spacing=None, unit=units.WAVELENGTHS)


def _has_real_lattice(saved: ParsedLayout, spacing: list[float]) -> bool:
    """Tell whether the lattice that a reader fitted to the positions is one that an array is built on."""
    first = saved.subarrays[0].subset
    if not first or not spacing or saved.filled_lattice:
        return False
    elements = sum(part.subset.k for part in saved.subarrays if part.subset)
    is_sparse = elements < _LEAST_REAL_FILL * first.shape.n
    if saved.is_shape_guessed and is_sparse and min(spacing) < _FINEST_REAL_SPACING:
        return False
    return limits.SPACING[0] <= min(spacing) and max(spacing) <= limits.SPACING[1]


def _extend(saved: ParsedLayout, given: Spec, spec: Spec) -> list[ParsedSubarray]:
    """Return the subarrays, after reflecting the layout or adding its complement if the user asks."""
    parts = list(saved.subarrays)
    subset = parts[0].subset
    reflects = given.mirror and not saved.options.get("mirror")
    adds_complement = given.interleave and len(parts) == 1
    if not subset:
        needs_slots = {
            "mirror": reflects,
            "interleave": adds_complement,
            "tile": spec.tile,
        }
        refuse({"off_lattice", *(name for name in needs_slots if needs_slots[name])})
        return parts
    if reflects:
        has_unequal_weights = parts[0].weights is not None and np.ptp(parts[0].weights)
        if len(parts) > 1 or saved.aperture or has_unequal_weights:
            raise InputError(
                f"{option('mirror')} reflects one line of equal weights; {option('symmetric')} reads half of "
                "any line"
            )
        subset = reflect(subset)
        parts = [ParsedSubarray(subset)]
    if adds_complement:
        is_empty = ~subset.mask
        if saved.aperture:
            is_empty &= saved.aperture.mask
        if not is_empty.any():
            raise InputError(
                f"{option('interleave')} needs empty slots for the second subarray, and the layout has none"
            )
        parts.append(ParsedSubarray(Subset(subset.shape, is_empty)))
    return parts


def _layouts(
    saved: ParsedLayout, parts: list[ParsedSubarray], spec: Spec, *, replaces_amplitudes: bool
) -> list[Layout]:
    """Return the layout of each subarray, with its weights and the positions of the ports."""
    aperture = saved.aperture
    if not aperture and parts[0].subset:
        aperture = apertures.full_rectangle(spec, parts[0].subset.shape)
    layouts: list[Layout] = []
    for part in parts:
        weights = _weights(part, saved, subarrays.taper_of(spec), replaces_amplitudes=replaces_amplitudes)
        layout = _place(part, aperture, weights, layouts[0] if layouts else None)
        layouts.append(replace(layout, former_aperture=saved.filled_lattice))
    ports = saved.ports
    if ports is None:
        return layouts
    if ports.dtype.kind == "i" and aperture:  # These are indices of slots, and -1 for an unknown one.
        ports = np.where(ports < 0, np.nan, ports) * (*aperture.spacing, 0) + (*aperture.origin, 0)
    return [replace(layout, ports=ports[:, : layout.positions.shape[1]]) for layout in layouts]


def _weights(
    part: ParsedSubarray, saved: ParsedLayout, taper: str | None, *, replaces_amplitudes: bool
) -> NDArray:
    """Return a subarray's saved weights, or else the taper's amplitudes with any saved phases."""
    if part.weights is not None and not replaces_amplitudes:
        return np.asarray(part.weights / abs(part.weights).max())
    if part.subset:
        amplitudes = tapers.weights(taper, part.subset.shape, part.subset.indices)
    else:
        amplitudes = _taper_off_lattice(np.asarray(part.positions), saved, taper)
    if part.weights is not None and np.iscomplexobj(part.weights):
        return np.asarray(amplitudes * np.exp(1j * np.angle(part.weights)))
    return amplitudes


def _taper_off_lattice(positions: Floats, saved: ParsedLayout, taper: str | None) -> Floats:
    """Return a taper's amplitudes over the saved aperture, or else over the bounds of all the elements."""
    if not taper:
        return np.ones(len(positions))
    if saved.filled_lattice:
        return free_tapers.weights_at(taper, saved.filled_lattice, positions)
    together = np.vstack([np.asarray(part.positions) for part in saved.subarrays])
    whole = Layout(together, np.ones(len(together)))
    azimuth_deg = whole.line_azimuth_deg or 0.0
    turned = whole.rotated_positions(azimuth_deg)
    aperture = free_tapers.aperture_around(turned, Lattice().spacing, is_line=whole.is_line)
    return free_tapers.weights_at(
        taper, aperture, replace(whole, positions=positions).rotated_positions(azimuth_deg)
    )


def _place(part: ParsedSubarray, aperture: Aperture | None, weights: NDArray, first: Layout | None) -> Layout:
    """Put a subarray at its given positions, or else on its slots in the frame of the first subarray."""
    if not aperture or not part.subset:
        assert part.positions is not None
        has_heights = np.ptp(part.positions[:, 2]) > 0
        return Layout(part.positions if has_heights else part.positions[:, :2], weights)
    on_slots = Layout.on(aperture, part.subset.indices, weights)
    if part.positions is not None:
        positions = part.positions[:, :2]
        is_off_grid = np.ptp(positions - on_slots.positions, axis=0).max() > _ON_SLOT
        return replace(on_slots, positions=positions, is_off_grid=bool(is_off_grid))
    if first and first.slots is not None:
        offset = (first.positions - aperture.positions(first.slots))[0]
        return replace(on_slots, positions=on_slots.positions + offset)
    return on_slots


def _notes_on_geometry(saved: ParsedLayout, layout: Layout, given: Spec) -> list[str]:
    notes = []
    if saved.is_shape_guessed and layout.aperture:
        notes.append(
            "The slots were counted from the first position to the last. If the aperture has empty ones "
            f"beyond, give {flag('shape')}, since the broadening depends on it."
        )
    if layout.has_heights and layout.is_line and np.ptp(layout.positions[:, 2]) > 0.5:
        advice = "" if saved.description else _advice_on_axes(layout, given)
        notes.append(f"The elements stand in a vertical plane, and broadside here is +z.{advice}")
    return notes


def _advice_on_axes(layout: Layout, given: Spec) -> str:
    """Say how to lay a layout of the x-z or the y-z plane into the x-y plane. Others get no advice."""
    hints = hints_of(given, None)
    varies_in_x, varies_in_y = np.ptp(layout.positions[:, :2], axis=0) > _ON_SLOT
    if hints.axes or (varies_in_x and varies_in_y):
        return ""
    if varies_in_x:
        exchange = "y=ignore,z=y"
    elif varies_in_y:
        exchange = "x=ignore,y=x,z=y"
    else:
        exchange = "x=ignore,z=x"
    columns = shlex.quote(",".join([*hints.columns, exchange]))
    return f" If z is one of the array's own axes, give {flag('columns', columns)}."
