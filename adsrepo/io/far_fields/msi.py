"""Read MSI Planet's `.msi` and `.pln` files, which give the attenuation in dB along two cuts.

Boresight becomes +z and up becomes +y. The horizontal angle grows toward +x.
"""

import re

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import SampledPattern, as_rows, checked_count, parse_numbers
from adsrepo.vectors import Floats

_NOTE = (
    "The file has only two cuts, so the attenuation in other directions was taken as the sum of the two, in "
    "dB. Up is +y, and the horizontal angle grows toward +x."
)
_BLEND_DEG = 60
"""The span of azimuth, at each side, over which the front of the vertical cut gives way to its back."""


def recognises(text: str) -> bool:
    """Tell whether a text is a file of MSI Planet."""
    return bool(re.search(r"(?im)^\s*(?:HORIZONTAL|VERTICAL)\s+\d+", text[:50_000]))


def _parse_cut(text: str, name: str) -> Floats:
    """Return the rows of an angle and an attenuation that follow the keyword `name`."""
    table = re.search(rf"(?im)^\s*{name}\s+(?P<count>\d+)\s*$(?P<rows>(?:\s*[-+.\d].*)*)", text)
    if not table:
        raise InputError(f"it is cut off: it has no {name} table")
    values = parse_numbers(table["rows"])
    rows = as_rows(values, checked_count(int(table["count"])), 2)
    angles, attenuations = rows.T
    if len(rows) < 8 or abs(np.diff(np.sort(angles % 360)) - 360 / len(rows)).max() > 0.02:
        raise InputError(f"its grid is irregular: the angles of {name} do not go evenly round the circle")
    if attenuations.max() <= 0 and attenuations.min() < 0:
        raise InputError(
            f"its {name} table has negative values, which look like gains; this format needs attenuations "
            "in dB, which are 0 or more"
        )
    return rows


def _parse_frequency(text: str) -> float | None:
    """Return the file's frequency in hertz. It is written in MHz, unless it says GHz."""
    match = re.search(r"(?im)^\s*FREQUENCY\s+(?P<number>\d+(?:\.\d*)?)\s*(?P<ghz>GHz)?", text)
    if not match:
        return None
    return float(match["number"]) * (1e9 if match["ghz"] else 1e6) or None


def _attenuation(cut: Floats, angle_deg: Floats | float) -> Floats:
    return np.asarray(np.interp(angle_deg, cut[:, 0], cut[:, 1], period=360))


def read(text: str) -> list[SampledPattern]:
    """Return the file's one pattern over the whole sphere, by adding the attenuations of its two cuts."""
    horizontal = _parse_cut(text, "HORIZONTAL")
    vertical = _parse_cut(text, "VERTICAL")

    theta, phi = (axis.ravel() for axis in np.meshgrid(np.arange(181.0), np.arange(360.0)))
    sin_theta = np.sin(np.radians(theta))
    azimuth = np.degrees(np.arctan2(sin_theta * np.cos(np.radians(phi)), np.cos(np.radians(theta))))
    depression = -np.degrees(np.arcsin(sin_theta * np.sin(np.radians(phi))))

    front_db = _attenuation(vertical, depression) - _attenuation(vertical, 0)
    back_db = _attenuation(vertical, 180 - depression) - _attenuation(vertical, 180)
    front_share = np.clip(0.5 + (90 - abs(azimuth)) / _BLEND_DEG, 0, 1)
    vertical_db = front_share * front_db + (1 - front_share) * back_db
    total_db = np.clip(_attenuation(horizontal, azimuth) + vertical_db, -300, 300)
    power = 10 ** (-total_db / 10)
    return [SampledPattern(_parse_frequency(text), theta, phi, power, "two cuts", notes=(_NOTE,))]
