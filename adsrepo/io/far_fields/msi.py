"""MSI Planet's `.msi` and `.pln`: two cuts of attenuation in dB.

Boresight becomes +z and up +y, and the horizontal angle grows toward +x.
"""

import re
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import Block, count_of, numbers, rows_of
from adsrepo.vectors import Floats

_NOTE = (
    "It has two cuts only, so elsewhere their attenuations in dB were added. Up is +y, and the horizontal "
    "angle grows toward +x."
)


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*(?:HORIZONTAL|VERTICAL)\s+\d+", text[:50_000]))


def _cut(text: str, name: str) -> Floats:
    found = re.search(rf"(?im)^\s*{name}\s+(\d+)\s*$((?:\s*[-+.\d].*)*)", text)
    if not found:
        raise InputError(f"it is cut off: it has no {name} table")
    rows = rows_of(numbers(re.sub(r"(?<=\d),(?=\d)", ".", found[2])), count_of(int(found[1])), 2)
    if len(rows) < 8 or abs(np.diff(np.sort(rows[:, 0] % 360)) - 360 / len(rows)).max() > 0.02:
        raise InputError(f"its grid is irregular: the angles of {name} do not go evenly round the circle")
    if rows[:, 1].max() <= 0 > rows[:, 1].min():
        raise InputError(f"{name} holds gains below 0 dB, where attenuations above 0 belong")
    return rows


def read(text: str) -> Iterator[Block]:
    cuts = [_cut(text, name) for name in ("HORIZONTAL", "VERTICAL")]

    def loss(cut: int, degrees: Floats | float) -> Floats:
        return np.asarray(np.interp(degrees, cuts[cut][:, 0], cuts[cut][:, 1], period=360))

    theta, phi = (axis.ravel() for axis in np.meshgrid(np.arange(181.0), np.arange(360.0)))
    sine, turn = np.sin(np.radians(theta)), np.radians(phi)
    around = np.degrees(np.arctan2(sine * np.cos(turn), np.cos(np.radians(theta))))
    down = -np.degrees(np.arcsin(sine * np.sin(turn)))
    front = np.clip(
        0.5 + (90 - abs(around)) / 60, 0, 1
    )  # the two halves of the vertical cut meet at the sides
    vertical = front * (loss(1, down) - loss(1, 0)) + (1 - front) * (loss(1, 180 - down) - loss(1, 180))
    megahertz = re.search(r"(?im)^\s*FREQUENCY\s+(\d+(?:\.\d*)?)\s*(GHz)?", text)
    hertz = megahertz and float(megahertz[1]) * (1e9 if megahertz[2] else 1e6)
    yield Block(
        hertz or None,
        theta,
        phi,
        10 ** (-np.clip(loss(0, around) + vertical, -300, 300) / 10),
        "two cuts",
        (_NOTE,),
    )
