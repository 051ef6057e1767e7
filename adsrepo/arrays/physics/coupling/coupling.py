"""The interface that every model of mutual coupling provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.layout import Layout
from adsrepo.attachments import Attachment
from adsrepo.vectors import Floats


class Coupling(ABC):
    """A linear map from the voltages at an array's ports to the currents that radiate."""

    frequencies_hz: Floats = np.zeros(0)
    """The frequencies at which the model is tabulated. Its dependence on frequency may bend at each."""
    file: Attachment | None = None
    """The file that the model was read from, if there is one."""

    @property
    @abstractmethod
    def option(self) -> str:
        """The value of the `coupling` option that selects this model."""

    @property
    @abstractmethod
    def description(self) -> str:
        """A phrase that describes the model among a result's assumptions."""

    def ports(self, layout: Layout, neighbours: Sequence[Layout]) -> tuple[Floats, NDArray]:
        """Return the position of every port, and the index among them of each element of `layout`."""
        positions = np.vstack([layout.positions, *(neighbour.positions for neighbour in neighbours)])
        return positions, np.arange(len(layout.positions))

    @abstractmethod
    def currents(self, positions: Floats, volts: NDArray, frequency_hz: float | None) -> NDArray:
        """Return the current at each port. `volts` has a row for each port, and may have several columns."""

    def solve(
        self, layout: Layout, neighbours: Sequence[Layout], feeds: NDArray, frequency_hz: float | None
    ) -> tuple[Floats, NDArray]:
        """Return the ports' positions and currents when `layout` is fed and all others are terminated."""
        positions, driven_ports = self.ports(layout, neighbours)
        volts = np.zeros((len(positions), *feeds.shape[1:]), complex)
        volts[driven_ports] = feeds
        return positions, self.currents(positions, volts, frequency_hz)
