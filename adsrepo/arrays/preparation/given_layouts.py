"""From what a reader found to the layouts that `analyze` measures, in wavelengths."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from adsrepo import limits, units
from adsrepo.arrays.constraints.mirror import reflected
from adsrepo.arrays.geometry import tapers
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.preparation import saved_files, sharing
from adsrepo.arrays.preparation.hardware import box, taper_of
from adsrepo.arrays.preparation.saved import retuned, under
from adsrepo.arrays.setup import Setup
from adsrepo.arrays.spec.arrays import AnalyzeOptions, ArrayOptions
from adsrepo.errors import InputError
from adsrepo.io.item import Part, Saved
from adsrepo.io.pipeline import Reading
from adsrepo.sets.subset import Subset

_LEAST_SPACING, _LEAST_FILL = 0.24, 0.3
"""A lattice that is finer and emptier than this is only that of the digits to which positions are written."""
_EXACT = 1e-6
"""In wavelengths: positions this close to their slots give the slots' pattern."""


def the_one(reading: Reading) -> Saved:
    found = [*reading.layouts, *(item.saved or Saved((Part(item.subset),)) for item in reading.items)]
    if any(other is not found[0] for other in found):
        raise InputError(f"the input holds {len(found)} layouts, and analyze takes one; give it one alone")
    return found[0]


def in_wavelengths(saved: Saved, wave: units.Wave) -> Saved:
    """For a layout with positions; also without its lattice, if that is only an accident."""
    if saved.unit is None:
        raise InputError("the positions have no unit; give one, as in --unit mm or --unit wavelengths")
    if not (metres := wave.metres if saved.unit == "m" else 1.0):
        raise InputError("positions in a unit of length need --frequency, such as 10GHz, or --wavelength")
    saved = saved.scaled(1 / metres)
    parts, spacing = saved.parts, [step / metres for step in saved.spacing or ()]
    first = parts[0].subset
    if first and spacing and not saved.site:
        is_sparse = sum(part.subset.k for part in parts if part.subset) < _LEAST_FILL * first.shape.n
        is_accident = saved.is_shape_guessed and is_sparse and min(spacing) < _LEAST_SPACING
        if not is_accident and limits.SPACING[0] <= min(spacing) <= max(spacing) <= limits.SPACING[1]:
            return replace(saved, spacing=spacing, unit=units.WAVELENGTHS)
    bare = tuple(replace(part, subset=None, envelope_rho=None) for part in parts)
    return replace(saved, parts=bare, spacing=None, unit=units.WAVELENGTHS)


def extended(saved: Saved, asked: ArrayOptions) -> list[Part]:
    """The subarrays, reflected or interleaved if the options ask for that."""
    parts, first = list(saved.parts), saved.parts[0].subset
    wanted = {"mirror": asked.mirror and not saved.mirror, "interleave": asked.interleave and len(parts) == 1}
    if not first:
        for name in [
            name for name, on in (wanted | {"taper": asked.taper not in (None, "none")}).items() if on
        ]:
            raise InputError(f"--{name} works on the slots of a lattice, and these positions are not on one")
        return parts
    if wanted["mirror"]:
        if len(parts) > 1 or saved.aperture or (parts[0].weights is not None and np.ptp(parts[0].weights)):
            raise InputError(
                "--mirror reflects one line of equal weights; --symmetric reads half of any line"
            )
        parts = [Part(first := reflected(first))]
    if wanted["interleave"]:
        rest = Subset(first.shape, ~first.mask & (saved.aperture.mask if saved.aperture else True))
        if not rest.k:
            raise InputError(
                "--interleave needs empty slots for the second subarray, and the layout has none"
            )
        parts.append(Part(rest))
    return parts


def layouts(saved: Saved, parts: list[Part], options: ArrayOptions, *, retaper: bool) -> list[Layout]:
    """With `retaper`, the taper of the options takes the place of the amplitudes."""
    aperture = saved.aperture or (box(options, parts[0].subset.shape) if parts[0].subset else None)
    made: list[Layout] = []
    for part in parts:
        if part.subset:
            weights = tapers.weights(taper_of(options), part.subset.shape, part.subset.indices)
        else:
            weights = np.ones(len(np.asarray(part.positions)))
        if part.weights is not None and not retaper:
            weights = part.weights / abs(part.weights).max()
        elif part.weights is not None and part.weights.dtype.kind == "c":
            weights = weights * np.exp(1j * np.angle(part.weights))
        made.append(replace(_placed(part, aperture, weights, made[0] if made else None), site=saved.site))
    if (ports := saved.ports) is not None and ports.dtype.kind == "i" and aperture:
        ports = np.where(ports < 0, np.nan, ports) * (*aperture.spacing, 0) + (*aperture.origin, 0)
    return [replace(one, ports=None if ports is None else ports[:, : 2 + one.has_heights]) for one in made]


def _placed(part: Part, aperture: Aperture | None, weights: np.ndarray, first: Layout | None) -> Layout:
    if not aperture or not part.subset:
        assert part.positions is not None
        return Layout(part.positions[:, : 3 if np.ptp(part.positions[:, 2]) > 0 else 2], weights)
    exact = Layout.on(aperture, part.subset.indices, weights)
    if part.positions is not None:
        strays = np.ptp(part.positions[:, :2] - exact.positions, axis=0).max() > _EXACT
        return replace(exact, positions=part.positions[:, :2], is_off_grid=bool(strays))
    if first and first.slots is not None:  # the complement lies in the frame of the given positions
        return replace(
            exact, positions=exact.positions + (first.positions - aperture.positions(first.slots))[0]
        )
    return exact


def notes_on(saved: Saved, layout: Layout) -> list[str]:
    notes = []
    if saved.is_shape_guessed and layout.aperture:
        notes.append(
            "The slots were counted from the first position to the last. If the aperture has empty ones "
            "beyond, give --shape: the envelope PSL and the broadening depend on it."
        )
    if layout.has_heights and layout.is_line and np.ptp(layout.positions[:, 2]) > 0.5:
        notes.append(
            "The elements stand in a vertical plane, and broadside here is +z. If z is one of the "
            "array's own axes, rename it: --columns x=ignore,y=x,z=y for an array in the y-z plane."
        )
    return notes


class Given(NamedTuple):
    setup: Setup
    parts: list[Part]
    options: AnalyzeOptions
    """With those of the saved layout filled in."""


def built(found: Saved, asked: AnalyzeOptions, notes: list[str]) -> Given:
    found = retuned(saved_files.with_data(found, asked, asked.source), asked)
    if asked.spacing is not None and (found.aperture or found.parts[0].positions is not None):
        raise InputError("the input gives positions, which fix the spacing; leave out --spacing")
    if found.parts[0].positions is not None:
        found = in_wavelengths(found, under(asked, found, []).wave)
    parts, options = extended(found, asked), under(asked, found, notes)
    each = layouts(found, parts, options, retaper=asked.taper is not None)
    if options.two_way:
        sharing.check_channels([len(own.weights) for own in each[:2]])
    setup = sharing.setup_of(options, each, notes)
    notes += notes_on(found, each[0])
    return Given(setup, parts, options)
