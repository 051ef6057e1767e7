"""The interface that every model of an element provides."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from adsrepo.attachments import Attachment
from adsrepo.vectors import Floats

HORIZON_TOLERANCE = 1e-12
"""A direction whose u² + v² exceeds 1 by no more than this is on the horizon, and so is still visible."""


class Element(ABC):
    """The power pattern of one element, as a function of the direction cosines (u, v)."""

    name: str
    """A name that reads well before the word "elements"."""
    extent: float
    """The size, in wavelengths, of an aperture whose pattern has detail as fine as this element's."""
    option: str | None = None
    """The value of the `element` option that selects this element, or None for a cos^m element."""
    file: Attachment | None = None
    """The file that the pattern was read from, if there is one."""
    exponent: float = 0.0
    """The m of a cos^m element, which the compiled kernels apply by themselves."""
    footprint: tuple[float, float] | None = None
    """The element's size along x and y in wavelengths, if that is known."""
    frequencies_hz: tuple[float, ...] = ()
    """The frequencies in increasing order, if the element has a pattern for each of several."""

    @property
    def mean_element(self) -> "Element":
        """An element whose pattern is the same at any position. Embedded patterns give their mean."""
        return self

    def at(self, frequency_hz: float | None) -> "Element":
        """Return the element as it is at this frequency."""
        return self

    @abstractmethod
    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        """Return the power in front of the array, which is 0 outside the visible region."""

    def power_behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """Return the power behind the array, in the mirror image of the direction (u, v)."""
        return self.power(u, v)
