"""What a solver is given: the elements at one frequency, of which one subarray's are driven."""

from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.results.analysis import Analysis, model_of
from adsrepo.io.writers.columns import per_element, positions
from adsrepo.units import SPEED_OF_LIGHT
from adsrepo.vectors import Floats


def present(array: Analysis, subarray: int) -> list[int]:
    """The subarrays in its file. Those of another frequency, or of the other way, are other antennas."""
    parts, hertz = array.subarrays, array.subarrays[subarray].frequency_hz
    return [subarray] if array.two_way else [i for i, own in enumerate(parts) if own.frequency_hz == hertz]


def company(array: Analysis, subarray: int) -> str:
    """What becomes of the others."""
    count = len(present(array, subarray))
    left_out = "the other side" if array.two_way else "those of other frequencies"
    return f", and leaves out {left_out}" * (count < len(array.subarrays))


@dataclass(frozen=True)
class Excitation:
    x_m: Floats
    y_m: Floats
    z_m: Floats
    amplitude: Floats
    phase_deg: Floats
    wavelength_m: float
    """1 if the array has none."""
    hertz: float
    """The frequency at which light has that wavelength."""

    @classmethod
    def of(cls, array: Analysis, subarray: int) -> "Excitation":
        table, wave = per_element(array), model_of(array.subarrays[subarray])[0].wave
        owners, metres = table["subarray"] - 1, wave.metres or 1.0
        rows = np.isin(owners, present(array, subarray))
        x, y, z = positions(array)[rows].T * (array.wavelength_m or 1.0)
        hertz = wave.frequency_hz if wave.frequency_hz and not wave.speed else SPEED_OF_LIGHT / metres
        amplitudes = table["amplitude"] * (owners == subarray)
        return cls(x, y, z, amplitudes[rows], table["phase_deg"][rows], metres, hertz)

    @property
    def places(self) -> Floats:
        """In its own wavelengths."""
        return np.column_stack([self.x_m, self.y_m, self.z_m]) / self.wavelength_m

    def rows(self) -> list[list[float]]:
        return np.column_stack([self.x_m, self.y_m, self.z_m, self.amplitude, self.phase_deg]).tolist()
