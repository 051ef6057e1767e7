"""What a pattern needs to know of its elements."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from adsrepo.attachments import Attachment
from adsrepo.vectors import Floats


class Element(ABC):
    name: str
    """As it stands before the word "elements"."""
    extent: float
    """The size in wavelengths of an aperture whose pattern is as fine as this one."""
    option: str | None = None
    """As --element takes it; None for cos^m."""
    file: Attachment | None = None
    """The file that the pattern was read from, if there is one."""
    exponent: float = 0.0
    """The m of a cos^m element, which the compiled kernels apply by themselves."""
    footprint: tuple[float, float] | None = None
    """Along x and y in wavelengths, where that is known."""
    frequencies_hz: tuple[float, ...] = ()
    """Rising, where it has a pattern for each of several."""

    @property
    def shared(self) -> "Element":
        """One pattern for elements at other places."""
        return self

    def at(self, hertz: float | None) -> "Element":
        return self

    @abstractmethod
    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        """In front of the array, and 0 outside the visible region."""

    def behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The power in the mirror image of that direction, behind the array."""
        return self.power(u, v)
