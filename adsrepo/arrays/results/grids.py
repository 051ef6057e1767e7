"""An aperture as a document. `readers/formats/stored.py` reads it."""

import base64
import zlib
from typing import Any

import numpy as np

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.sets.results.record import Json
from adsrepo.vectors import Flags


def packed(flags: Flags, *, deflated: bool = False) -> str:
    content = np.packbits(flags).tobytes()
    return base64.b64encode(zlib.compress(content, 9) if deflated else content).decode()


def tidied(value: Any) -> Any:
    """Without the digits that a unit's conversion disturbs."""
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(tidied, value))
    return float(f"{value:.12g}") + 0.0 if isinstance(value, float) else value


def grid_of(aperture: Aperture) -> Json:
    spacing = tidied(aperture.spacing[: len(aperture.shape.sides)])
    grid = {
        "shape": list(aperture.shape.sides),
        "spacing": set(spacing) != {0.5} and spacing,
        "lattice": aperture.lattice.is_staggered and aperture.lattice.kind,
        "slots": aperture.usable and packed(aperture.mask, deflated=True),
        "kept": aperture.kept and packed(aperture.kept_mask, deflated=True),
        "origin": any(aperture.origin) and tidied(aperture.origin),
        "options": aperture.usable and dict(aperture.options),
        "loops": aperture.usable and {role: tidied(own) for role, own in aperture.loops.items()},
    }
    return {key: value for key, value in grid.items() if value}
