"""What a solver is given: all the elements of one frequency, of which one subarray's are driven."""

from dataclasses import dataclass

import numpy as np

from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.subarray import model_of
from adsrepo.io.writers import columns
from adsrepo.sets.shape import Ints
from adsrepo.units import SPEED_OF_LIGHT
from adsrepo.vectors import Floats


def subarrays_in_file(array: Analysis, driven_index: int) -> list[int]:
    """Return the indices of the subarrays that stand in the file of the driven one.

    Those of another frequency, and the other side of a two-way pair, count as other antennas.
    """
    if array.two_way:
        return [driven_index]
    hertz = array.subarrays[driven_index].frequency_hz
    return [index for index, subarray in enumerate(array.subarrays) if subarray.frequency_hz == hertz]


@dataclass(frozen=True)
class Excitation:
    """The elements in a solver's file. Those that are not driven have the amplitude 0."""

    positions_m: Floats
    """A row (x, y, z) for each element."""
    amplitudes: Floats
    phases_deg: Floats
    port_numbers: Ints | None
    """The Touchstone port of each element, if the layout numbers its ports."""
    wavelength_m: float
    """The wavelength of the driven subarray, or 1 if the array has no frequency."""
    hertz: float
    """The frequency at which light has that wavelength."""
    driven: Subarray
    """The subarray that is driven."""

    @classmethod
    def of(cls, array: Analysis, driven_index: int) -> "Excitation":
        """Return the excitation that drives one subarray of an array."""
        driven, _ = model_of(array.subarrays[driven_index])
        wavelength_m = driven.wave.metres or 1.0
        if driven.wave.frequency_hz and not driven.wave.speed:
            hertz = driven.wave.frequency_hz
        else:
            hertz = SPEED_OF_LIGHT / wavelength_m
        table = columns.per_element(array)
        subarray_indices = table["subarray"] - 1
        is_in_file = np.isin(subarray_indices, subarrays_in_file(array, driven_index))
        amplitudes = np.where(subarray_indices == driven_index, table["amplitude"], 0.0)
        return cls(
            positions_m=columns.element_positions(array)[is_in_file] * (array.wavelength_m or 1.0),
            amplitudes=amplitudes[is_in_file],
            phases_deg=table["phase_deg"][is_in_file],
            port_numbers=table["port"][is_in_file] if "port" in table else None,
            wavelength_m=wavelength_m,
            hertz=hertz,
            driven=driven,
        )

    @property
    def positions_wavelengths(self) -> Floats:
        """The positions in wavelengths of the driven subarray."""
        return self.positions_m / self.wavelength_m

    def rows(self) -> list[list[float]]:
        """Return x, y and z in metres, the amplitude and the phase in degrees of each element."""
        return np.column_stack([self.positions_m, self.amplitudes, self.phases_deg]).tolist()
