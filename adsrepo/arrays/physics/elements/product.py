"""The element of a virtual array: a transmitter's pattern times a receiver's."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class Product(Element):
    first: Element
    second: Element

    def __post_init__(self) -> None:
        a, b = self.first, self.second
        frequencies = tuple(sorted({*a.frequencies_hz, *b.frequencies_hz}))
        vars(self).update(
            name=f"{a.name} times {b.name}", extent=a.extent + b.extent, frequencies_hz=frequencies
        )

    def at(self, hertz: float | None) -> Element:
        return Product(self.first.at(hertz), self.second.at(hertz))

    def power(self, u: ArrayLike, v: ArrayLike = 0.0) -> Floats:
        return self.first.power(u, v) * self.second.power(u, v)

    def behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return self.first.behind(u, v) * self.second.behind(u, v)


def product_of(first: Element, second: Element) -> Element:
    if isinstance(first, Cosine) and isinstance(second, Cosine):
        return Cosine(first.m + second.m)
    return Product(first, second)
