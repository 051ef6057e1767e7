"""The beams and frequencies of a duty that a search starts from: as fine as the hardware calls for."""

import math

import numpy as np

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Case, OperatingConditions, angles_deg
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.vectors import Floats

_LEAST_AZIMUTHS, _LEAST_ON_A_LINE = 32, 17


def size_of(antenna: Subarray) -> float:
    return float(np.linalg.norm(np.ptp(antenna.layout.positions, axis=0))) + 1


def finest_step(antenna: Subarray, duty: OperatingConditions, *, is_sharp: bool = False) -> float:
    """In sines. A level changes as fast as the element's pattern; with coupling or a null, as the array's."""
    is_quick = is_sharp or antenna.interacts or antenna.layout.has_heights
    size = size_of(antenna) * duty.ratios[1] * is_quick
    return 1 / max(100 if antenna.layout.is_line else 16, 16 * antenna.element.extent, 3 * size)


def ratios(
    antenna: Subarray, duty: OperatingConditions, most: int, *, is_jagged: bool = False
) -> list[float]:
    """The ends of the band, each frequency at which a file has data or changes it, and an even grid."""
    (low, high), hertz = duty.ratios, antenna.wave.frequency_hz or 1
    tables = np.array(antenna.element.frequencies_hz)
    borders = np.outer((tables[1:] + tables[:-1]) / 2, [1 - 1e-9, 1 + 1e-9]).ravel()
    known = (
        np.concatenate([tables, borders, antenna.coupling.frequencies_hz if antenna.coupling else []]) / hertz
    )
    fineness = size_of(antenna) * 200 if is_jagged else size_of(antenna) * 4 if antenna.interacts else 20
    even = np.linspace(low, high, 1 + min(most, math.ceil((high - low) * fineness)))
    return np.unique([low, high, *even, *known[(low < known) & (known < high)]]).tolist()


def ring(antenna: Subarray, sine: float, count: int = _LEAST_AZIMUTHS) -> Floats:
    """Beams so far from broadside, as rows (u0, v0)."""
    along = antenna.layout.line_azimuth_deg
    turns = np.radians([along, along + 180]) if along is not None else np.arange(count) * 2 * np.pi / count
    return sine * np.column_stack([np.cos(turns), np.sin(turns)])


def beams(
    antenna: Subarray, duty: OperatingConditions, step: float, most: float, *, is_even: bool = False
) -> tuple[Floats, float]:
    """On rings about `step` apart, or further if they would be more than `most`; and that distance."""
    if not (sine := duty.scan_sine):
        return np.array([duty.beam]), 0.0
    is_line = antenna.layout.is_line
    affordable = max(_LEAST_ON_A_LINE, most) / 2 if is_line else math.sqrt(most / math.pi)
    rings = max(2, min(math.ceil(sine / step), int(affordable)))
    counts = [8 * math.ceil(math.pi * i / 4) for i in range(1, rings + 1)]
    counts[-1] = max(_LEAST_AZIMUTHS, 2 * counts[-1])  # the worst is mostly on the edge
    each = [ring(antenna, sine * i / rings, count) for i, count in enumerate(counts, 1)]
    return np.vstack([[0, 0], duty.beam, *(one[: len(one) // (1 + is_even)] for one in each)]), sine / rings


def blind_spots(antenna: Subarray, duty: OperatingConditions) -> Floats:
    """The beams at which the element is weakest, however narrow its dip."""
    if antenna.element == ISOTROPIC or not duty.scan_sine:
        return np.zeros((0, 2))
    fine = beams(antenna, duty, 0.002, 4000 * antenna.element.extent)[0]
    return np.asarray(fine[np.argsort(antenna.element.power(*fine.T), kind="stable")[:64:8]])


def phase_states(antenna: Subarray, duty: OperatingConditions, bits: int, most: float) -> Floats:
    """A beam for each setting that the phase shifters pass through on the way along a line or an axis.

    The pattern changes only where a shifter does. Whole degrees are added, as some of them are such places.
    """
    layout, sine, found = antenna.layout, duty.scan_sine, [np.zeros((0, 2))]
    for ray in ring(antenna, 1.0, 8)[: 1 if layout.is_line else 4] if sine else ():
        rates, offsets = (
            layout.positions[:, :2] @ ray * 2**bits,
            np.angle(layout.weights) / (2 * np.pi) * 2**bits,
        )
        sines = np.sin(np.radians(np.arange(-90, 91)))
        if 2 * sine * abs(rates).sum() <= most:
            reaches = np.ceil(abs(rates) * sine + abs(offsets))
            each = zip(rates, offsets, reaches, strict=True)
            changes = [
                (offset + np.arange(-n, n) + 0.5) / rate for rate, offset, n in each if abs(rate) > 1e-9
            ]
            ends = np.unique(np.concatenate([[-sine, sine], *changes]).clip(-sine, sine).round(12))
            sines = np.append(sines, (ends[1:] + ends[:-1]) / 2)
        found.append(np.outer(sines[abs(sines) <= sine], ray))
    return np.vstack(found)


def case_of(antenna: Subarray, duty: OperatingConditions, beam: Floats, ratio: float) -> Case:
    """With its angles as a user would give them."""
    if not (most := duty.scan_range_deg):
        return Case(duty.scan_deg, ratio)
    (theta, azimuth), along = angles_deg(*beam), antenna.layout.line_azimuth_deg
    if along is not None:
        theta, azimuth = angles_deg(float(beam @ ring(antenna, 1.0)[0]), 0.0)[0], along
    theta = min(most, max(-most, round(theta, 7)))
    return Case((theta + 0.0, round(azimuth, 7) + 0.0 if theta else 0.0), ratio)


def edge_cases(antenna: Subarray, duty: OperatingConditions) -> list[Case]:
    """Return the nominal beam and a few on the edge of the scan range, at each end of the band."""
    beams = np.vstack([duty.beam, ring(antenna, duty.scan_sine, 8)])
    cases = (case_of(antenna, duty, beam, ratio) for ratio in duty.ratios for beam in beams)
    return list(dict.fromkeys(cases))
