"""What a pattern needs to know of a model of coupling."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.layout import Layout
from adsrepo.attachments import Attachment
from adsrepo.vectors import Floats


class Coupling(ABC):
    frequencies_hz: Floats = np.zeros(0)
    """Those at which its data may bend."""
    file: Attachment | None = None
    """The file that the model was read from, if there is one."""

    @property
    @abstractmethod
    def option(self) -> str:
        """As --coupling takes it."""

    @property
    @abstractmethod
    def description(self) -> str: ...

    def ports(self, layout: Layout, others: Sequence[Layout]) -> tuple[Floats, NDArray]:
        """The positions of all that carries current, and the place among them of each of the layout's own."""
        return np.vstack([one.positions for one in (layout, *others)]), np.arange(len(layout.positions))

    @abstractmethod
    def currents(self, positions: Floats, volts: NDArray, frequency_hz: float | None) -> NDArray:
        """From a voltage at each port, or from a column of them for each of several cases."""

    def radiating(
        self, layout: Layout, others: Sequence[Layout], feeds: NDArray, frequency_hz: float | None
    ) -> tuple[Floats, NDArray]:
        """The ports' positions and currents when the layout's elements are fed, and the rest terminated."""
        positions, driven = self.ports(layout, others)
        volts = np.zeros((len(positions), *feeds.shape[1:]), complex)
        volts[driven] = feeds
        return positions, self.currents(positions, volts, frequency_hz)
