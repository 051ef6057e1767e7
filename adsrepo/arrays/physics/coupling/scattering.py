"""Any elements, by their scattering matrix: with its reference loads, the currents are (I - S)v."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.coupling.coupling import Coupling
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.vectors import Floats


@dataclass(frozen=True, eq=False)
class Scattering(Coupling):
    """A port for each slot or each element: where the layout places it, or else in the order of the slots."""

    file: Attachment = field()
    label: str
    frequencies_hz: Floats = field()
    matrices: NDArray
    ohms: float = 50.0
    line_deg: float = 0.0
    line_hz: float | None = None
    """The one-way phase of the line between each port and its element, and the frequency of that."""
    order: str = "in the order of the slots"

    @property
    def option(self) -> str:
        return self.file.name

    @property
    def description(self) -> str:
        where = f"behind {self.line_deg:g}° of line" if self.line_deg else "taken to be at the elements"
        loads = f"{self.ohms:.4g} Ω loads"
        return f"mutual coupling from {self.label} with {loads} and its ports {where}, {self.order}"

    @property
    def count(self) -> int:
        return int(self.matrices.shape[1])

    def at(self, hertz: float | None) -> NDArray:
        """Between two frequencies of the file, it is interpolated in a straight line."""
        known = self.frequencies_hz
        if hertz is None and len(known) > 1:
            raise InputError(f"{self.label} has {len(known)} frequencies; choose one with --frequency")
        if hertz is not None and not known[0] * (1 - 1e-6) <= hertz <= known[-1] * (1 + 1e-6):
            span = " to ".join(dict.fromkeys(f"{end / 1e9:.8g}" for end in known[[0, -1]]))
            raise InputError(
                f"the frequency {hertz / 1e9:.8g} GHz is outside {self.label}, which has {span} GHz"
            )
        place = float(np.interp(hertz or 0, known, np.arange(len(known))))
        low, high = int(place), min(int(place) + 1, len(known) - 1)
        # The line is taken off first: its phase may turn too fast between two frequencies to interpolate.
        turns = np.radians(self.line_deg) * known[[low, high]] / (self.line_hz or known[0] or 1)
        first, second = self.matrices[[low, high]] * np.exp(2j * turns)[:, None, None]
        return np.asarray(first + (place - low) * (second - first))

    def _numbered(self, layout: Layout, every: Floats) -> tuple[Floats, NDArray]:
        if len(every) != self.count or np.isnan(every).any():
            raise InputError(
                f"{self.label} has {self.count} ports, and the layout's port column places "
                f"{np.isfinite(every[:, 0]).sum()}; list them all, with amplitude 0 for those not fed"
            )
        if (driven := layout.port_numbers) is None:
            raise InputError(f"not every element is in the layout's port column, as {self.label} needs")
        return every, driven - 1

    def ports(self, layout: Layout, others: Sequence[Layout]) -> tuple[Floats, NDArray]:
        if layout.ports is not None:
            return self._numbered(layout, layout.ports)
        aperture, (positions, driven) = layout.aperture, super().ports(layout, others)
        if aperture and layout.slots is not None:
            slots = np.concatenate([np.asarray(one.slots) for one in (layout, *others)])
            if self.count == aperture.count and aperture.mask[slots].all():
                every = aperture.positions(aperture.slots) + (positions - aperture.positions(slots))[0]
                every[np.searchsorted(aperture.slots, slots)] = positions
                return every, np.searchsorted(aperture.slots, layout.slots)
            positions, driven = positions[np.argsort(slots)], np.argsort(np.argsort(slots))[driven]
        elif others:
            raise InputError("the order of the ports of several subarrays is not defined off a lattice")
        if self.count != len(positions):
            slots_too = f", or for each of the {aperture.count} slots" if aperture else ""
            raise InputError(
                f"{self.label} has {self.count} ports; it needs one for each of the {len(positions)} "
                f"elements{slots_too}"
            )
        return positions, driven

    def currents(self, positions: Floats, volts: NDArray, frequency_hz: float | None) -> NDArray:
        return np.asarray(volts - self.at(frequency_hz) @ volts)
