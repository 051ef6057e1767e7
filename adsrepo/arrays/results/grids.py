"""Writing an aperture as the `grid` of a stored layout. `adsrepo.io.formats.stored` reads it."""

import base64
import zlib
from typing import Any

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.results.record import Json
from adsrepo.vectors import Flags


def pack_flags(flags: Flags, *, deflated: bool = False) -> str:
    """Write flags as bits in Base64, compressed first if `deflated`."""
    content = np.packbits(flags).tobytes()
    if deflated:
        content = zlib.compress(content, 9)
    return base64.b64encode(content).decode()


def tidy_numbers(value: Any) -> Any:
    """Round a number, or each in nested lists, to 12 digits, which a conversion of units does not disturb."""
    if isinstance(value, list | tuple | np.ndarray):
        return [tidy_numbers(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") + 0.0
    return value


def grid_of(aperture: Aperture) -> Json:
    """Describe an aperture, leaving out all that a full rectangle at half a wavelength has too."""
    grid: Json = {"shape": list(aperture.shape.sides)}
    spacing = tidy_numbers(aperture.spacing[: len(aperture.shape.sides)])
    if set(spacing) != {0.5}:
        grid["spacing"] = spacing
    if aperture.lattice.is_staggered:
        grid["lattice"] = aperture.lattice.kind
    if not aperture.is_full:
        grid["slots"] = pack_flags(aperture.mask, deflated=True)
    if aperture.kept:
        grid["kept"] = pack_flags(aperture.kept_mask, deflated=True)
    if any(aperture.origin):
        grid["origin"] = tidy_numbers(aperture.origin)
    if aperture.options and not aperture.is_full:
        grid["options"] = dict(aperture.options)
    if aperture.loops and not aperture.is_full:
        grid["loops"] = {role: tidy_numbers(loops) for role, loops in aperture.loops.items()}
    return grid
