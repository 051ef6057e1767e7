"""The unit in which a report gives lengths."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from adsrepo import units
from adsrepo.arrays.results.analysis import Analysis, board_of, shared_spec_of

_WORD_AFTER_A_NUMBER = re.compile(r"\d\s*([^\W\dx]+)")

_LEAST_WAVELENGTH_IN_METRES = 1.0


class LengthUnit(NamedTuple):
    """A unit of length, and how many of it make one of the array's wavelengths."""

    symbol: str
    per_wavelength: float

    def format(self, wavelengths: Sequence[float], digits: int = 4) -> str:
        """Format a length, or one for each axis, as in `15x18 mm`. No whole digit is rounded away."""
        numbers = []
        for length in wavelengths:
            value = self.per_wavelength * length
            numbers.append(f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}")
        return f"{'x'.join(numbers)} {self.symbol}"


WAVELENGTHS = LengthUnit("λ", 1.0)


def units_of(array: Analysis) -> list[LengthUnit]:
    """List the units for an array's lengths, with the user's own first and wavelengths last.

    The user's own is that of their outline or spacing. Millimetres, or metres for long waves, are listed
    whenever a frequency is known.
    """
    wavelength_m = array.wavelength_m
    if not wavelength_m:
        return [WAVELENGTHS]
    spec = shared_spec_of(array)
    board = board_of(array)
    outline = (board.options.get("outline") if board else None) or spec.aperture
    words = (
        _WORD_AFTER_A_NUMBER.findall(outline)
        if isinstance(outline, str) and not _names_a_file(outline)
        else []
    )
    words += spec.spacing.units if spec.spacing else ()
    named = [unit for unit in map(units.length_unit, words) if unit in units.METRES]
    symbols = dict.fromkeys([*named[:1], "m" if wavelength_m >= _LEAST_WAVELENGTH_IN_METRES else "mm"])
    metric = [
        LengthUnit(str(symbol).replace("um", "µm"), wavelength_m / units.METRES[str(symbol)])
        for symbol in symbols
    ]
    return [*metric, WAVELENGTHS]


def _names_a_file(outline: str) -> bool:
    return re.search(r"\.[A-Za-z]+$", outline) is not None
