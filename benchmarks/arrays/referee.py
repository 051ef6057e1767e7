"""Figures of an array by plain NumPy, with none of adsrepo's code, and the reading of a saved design.

Positions are in wavelengths, with a row of x and y for each element. A direction is a pair of sines (u, v),
measured from the beam.
"""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from benchmarks.measure import Usage, run_command

SavedDesign = dict[str, Any]

_AZIMUTHS = 60
_MAX_PHASE_SPREAD = 1.3
"""The half-power point comes before the elements' phases have this standard deviation, in radians."""


def run_design(options: str) -> tuple[SavedDesign, Usage]:
    """Run the command `design`, and return the JSON that it saves and what the process used."""
    usage = run_command(f"design {options} -o design.json")
    return json.loads(Path("design.json").read_text()), usage


def reported_psl_db(subarray: dict[str, Any]) -> float:
    """Return the PSL of a saved subarray or two-way product: its worst case, if it has one."""
    if subarray["worst_case"]:
        return float(subarray["worst_case"]["psl_db"])
    return float(subarray["psl_db"]["first_null"])


def max_offset(design: SavedDesign) -> float:
    """Return how far from the beam a visible direction can be, for any beam of a design's scan range."""
    return 1 + math.sin(math.radians(design["scan_range_deg"] or 0))


def _half_power_sine(positions: NDArray, azimuth: float) -> float:
    """Return the sine of the angle from broadside at which the power has fallen to half."""
    phase_slopes = 2 * np.pi * positions @ [np.cos(azimuth), np.sin(azimuth)]

    def power_above_half(sine: float) -> float:
        return float(abs(np.exp(1j * sine * phase_slopes).mean()) ** 2 - 0.5)

    return float(optimize.brentq(power_above_half, 0, _MAX_PHASE_SPREAD / phase_slopes.std()))


def half_widths(positions: NDArray) -> NDArray:
    """Return half the beamwidth in radians: in many azimuths for a plane, and along x for a line."""
    is_plane = positions[:, 1].any()
    azimuths = np.arange(_AZIMUTHS) * np.pi / _AZIMUTHS if is_plane else np.zeros(1)
    return np.arcsin([_half_power_sine(positions, azimuth) for azimuth in azimuths])


def broadening(positions: NDArray, filled_half_widths: NDArray) -> float:
    """Return the largest ratio, over all azimuths, of an array's beamwidth to the filled aperture's."""
    return float((half_widths(positions) / filled_half_widths).max())


def line_psl(mask: NDArray, envelope_rho: float | None = None) -> float:
    """Return the PSL of a half-wavelength line as a power ratio, from one zero-padded FFT of its mask.

    The FFT has at least 16 samples to a lobe, and its length is a power of two. The main lobe ends at the
    first null, or where the envelope rule ends it if `envelope_rho` is given.
    """
    size = 2 ** math.ceil(math.log2(16 * len(mask)))
    field = abs(np.fft.rfft(mask, size))
    if envelope_rho is None:
        main_lobe_end = int(np.argmax(field[1:] > field[:-1]))
    else:
        main_lobe_end = math.ceil(size / (2 * len(mask) * envelope_rho))
    return float((field[main_lobe_end:].max() / field[0]) ** 2)
