"""The virtual array of a two-way pair as CSV: a row for each transmitter with each receiver."""

import numpy as np

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.errors import InputError
from adsrepo.io.writers.columns import csv_of

NEEDS = "the channels format is the virtual array of a transmitter and a receiver; add --two-way"


def render(array: Analysis, _: int) -> bytes:
    """`tx` and `rx` count from 0, in the order in which the other formats list each side's elements."""
    if not array.two_way:
        raise InputError(NEEDS)
    places = array.two_way.virtual_positions_wavelengths
    numbers = np.arange(len(places))
    table = dict(
        zip(("channel", "tx", "rx"), (numbers, *np.divmod(numbers, array.subarrays[1].k)), strict=True)
    )
    for unit, scale in {"wavelengths": 1.0, "m": array.wavelength_m}.items():
        axes = zip("xyz", places.T, strict=False)
        table |= {f"{axis}_{unit}": values * scale for axis, values in axes if scale}
    return csv_of(table)
