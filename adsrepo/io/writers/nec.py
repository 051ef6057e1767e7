"""A NEC-2 deck: a dipole along y for each element, in free space, with broadside along z."""

import cmath
import math
import string
import textwrap
from collections.abc import Sequence
from urllib.parse import quote

import numpy as np

from adsrepo.arrays.physics.coupling.dipoles import Dipoles
from adsrepo.arrays.physics.elements.dipole import CLEARANCE, LENGTH, RADIUS
from adsrepo.arrays.results.analysis import Analysis, model_of
from adsrepo.io.writers import comments
from adsrepo.io.writers.columns import per_element, settings
from adsrepo.io.writers.excitation import Excitation, present
from adsrepo.vectors import Floats

_SEGMENTS = 11
_OWN_CARD = ("frequency_hz", "wave_speed", "subarray_name")
"""The FR card and the text stand for these settings; the others are comments that the reader takes back."""
_OFF = 1e-9
"""nec2c turns a source of 0 V into 1 V, so an element weaker than this gets no EX card."""


def _dipole(places: Floats) -> tuple[float, float]:
    """The length and the radius in wavelengths. nec2c silently joins wires that touch, so these never do."""
    from scipy.spatial import KDTree

    for share in 0.95 ** np.arange(1000):
        scaled = places / (share * CLEARANCE)
        if KDTree(scaled).query(scaled, 2, p=np.inf)[0][:, 1].min() > 1:
            break
    return LENGTH * share, RADIUS * share


def _wire(tag: int, place: Sequence[float], length: float, radius: float) -> str:
    """With as many digits as fit into the 80 columns that nec2c reads."""
    x, y, z = place
    ends = (x, y - length / 2, z, x, y + length / 2, z)
    cards = (
        f"GW {tag} {_SEGMENTS} {' '.join(f'{end:.{n}g}' for end in ends)} {radius:.2g}"
        for n in range(10, 0, -1)
    )
    return next(card for card in cards if len(card) <= 80)


def angles(array: Analysis, subarray: int) -> tuple[Floats, Floats]:
    """The θ and φ of the pattern, in degrees: enough samples to a lobe that a spline finds its peak."""
    every = Excitation.of(array, subarray).places[:, :2].round(9)
    size, azimuth = (
        float(np.hypot(*np.ptp(every, axis=0))),
        model_of(array.subarrays[subarray])[0].layout.line_azimuth_deg,
    )
    if azimuth is not None:
        return np.linspace(-90, 90, 1 + 2 * min(45_000, max(360, math.ceil(12 * size)))), np.array([azimuth])
    count = min(360, max(90, math.ceil(6 * size)))
    return np.linspace(0, 90, count + 1), np.linspace(0, 360, count * (4 if size > 7 else 2), endpoint=False)


def _setting_cards(name: str, value: object) -> list[str]:
    """Spell a setting as comments of at most 80 columns, with blanks and other letters percent-encoded."""
    encoded = quote(str(value), safe=string.punctuation.replace("%", ""), errors="replace")
    width = min(40, 80 - len(f"CM adsrepo {name}+999 = "))
    cards = []
    for number, piece in enumerate(textwrap.wrap(encoded, width, break_on_hyphens=False)):
        label = f"{name}+{number}" if number else name
        cards.append(f"CM adsrepo {label} = {piece}")
    return cards


def _port_cards(array: Analysis, subarray: int) -> list[str]:
    """State the Touchstone port of each wire, if the layout numbers its ports."""
    table = per_element(array)
    if "port" not in table:
        return []
    ports = table["port"][np.isin(table["subarray"] - 1, present(array, subarray))]
    return [f"CM adsrepo wire {tag} is port {port}" for tag, port in enumerate(ports, 1)]


def render(array: Analysis, subarray: int, *, directive: bool = False) -> bytes:
    """A `directive` gain leaves out the power that the loads absorb."""
    part, excitation = array.subarrays[subarray], Excitation.of(array, subarray)
    length, radius = (excitation.wavelength_m * size for size in _dipole(excitation.places))
    coupling, scale = model_of(part)[0].coupling, model_of(part)[0].scale
    ohms = coupling.ohms if isinstance(coupling, Dipoles) else None
    more = ["The elements are dipoles, whose pattern and coupling the PSL above is not about."] * (
        ohms is None
    )
    if not array.frequency_hz:
        more.append("No frequency was given, so the wavelength is 1 m.")
    cards = [f"CM {text}" for text in comments.lines(array, subarray, *more)]
    own = settings(array, subarray) | {"element_cos": part.element_cos, "envelope_rho": part.envelope_rho}
    own |= {name: (value or 0) * scale for name, value in own.items() if name.startswith("spacing")}
    for name, value in own.items():
        if name not in _OWN_CARD and value is not None:
            cards += _setting_cards(name, value)
    cards += _port_cards(array, subarray)
    cards.append("CE")
    sources = []
    for tag, (*place, amplitude, phase) in enumerate(excitation.rows(), 1):
        cards.append(_wire(tag, place, length, radius))
        if amplitude > _OFF:
            volts = cmath.rect(amplitude, math.radians(phase))
            sources.append(f"EX 0 {tag} {_SEGMENTS // 2 + 1} 0 {volts.real:.9E} {volts.imag:.9E}")
    middle = _SEGMENTS // 2 + 1
    loads = [
        f"LD 4 {tag} {middle} {middle} {ohms:.10g} 0" for tag in range(1, len(excitation.x_m) + 1) if ohms
    ]
    thetas, phis = angles(array, subarray)
    span = f"{thetas[0]:g} {phis[0]:.8g} {thetas[1] - thetas[0]:.10g} {np.ptp(phis[:2]):.10g}"
    sweep = f"{len(thetas)} {len(phis)} {1010 if directive else 1000} {span}"
    cards += [
        "GE 0",
        *loads,
        f"FR 0 1 0 0 {excitation.hertz / 1e6:.12g} 0",
        *sources,
        f"RP 0 {sweep}",
        "EN",
    ]
    return "".join(card + "\n" for card in cards).encode()
