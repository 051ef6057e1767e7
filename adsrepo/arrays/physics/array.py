"""What is built: any number of subarrays, each with its layout, element and frequency."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from numpy.typing import NDArray

from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.coupling.coupling import Coupling
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC, Cosine
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.errors import InputError
from adsrepo.units import Wave
from adsrepo.vectors import Floats


@dataclass(frozen=True)
class Subarray:
    """One subarray while it is driven. Its positions are in units of its wavelength."""

    layout: Layout
    element: Element = ISOTROPIC
    wave: Wave = field(default_factory=Wave)
    coupling: Coupling | None = None
    neighbours: tuple[Layout, ...] = ()
    """The other subarrays, which are there and terminated."""
    scale: float = 1.0
    """Its wavelengths in one of the first subarray's, which is the unit of all that a user sees."""
    name: str | None = None

    @property
    def aperture(self) -> Aperture:
        assert self.layout.aperture
        return self.layout.aperture

    @property
    def is_simple(self) -> bool:
        """Whether the compiled kernels of the lattice apply."""
        return isinstance(self.element, Cosine) and not self.coupling

    @property
    def is_even(self) -> bool:
        """Whether opposite beams have opposite patterns."""
        return self.is_simple and not self.layout.is_phased and not self.layout.has_heights

    @property
    def interacts(self) -> bool:
        """Whether its elements' fields depend on their neighbours, and so change with the beam in detail."""
        return bool(self.coupling) or isinstance(self.element, Embedded)

    @property
    def uncoupled(self) -> "Subarray":
        return replace(self, coupling=None) if self.coupling else self

    def at(self, ratio: float) -> "Subarray":
        """At a frequency so many times as high. Every length stays what it is."""
        if ratio == 1:
            return self
        layout, *others = (one.scaled(ratio) for one in (self.layout, *self.neighbours))
        wave = replace(self.wave, frequency_hz=self.wave.frequency_hz and self.wave.frequency_hz * ratio)
        element, scale = self.element.at(wave.frequency_hz), self.scale * ratio
        return Subarray(layout, element, wave, self.coupling, tuple(others), scale, self.name)

    def hertz_at(self, ratio: float) -> float:
        """0 if it has no frequency."""
        return float(f"{(self.wave.frequency_hz or 0) * ratio:.14g}")

    @property
    def follows_from_slots(self) -> bool:
        """Whether its positions and phases follow from its slots and the steering."""
        layout = self.layout
        if not layout.aperture or layout.slots is None or layout.is_phased:
            return False
        exact = layout.aperture.positions(layout.slots)
        return bool(abs(layout.positions - exact).max() <= 1e-11 * (self.scale != 1))

    @cached_property
    def on_board(self) -> Layout:
        """In the first subarray's wavelengths."""
        if self.scale == 1:
            return self.layout
        layout = self.layout.scaled(1 / self.scale)
        return replace(layout, positions=layout.positions.round(12))

    def radiating(self, feeds: NDArray) -> tuple[Floats, NDArray]:
        """The positions and currents of all that radiates, from a voltage for each element."""
        if not self.coupling:
            return self.layout.positions, feeds
        return self.coupling.radiating(self.layout, self.neighbours, feeds, self.wave.frequency_hz)


@dataclass(frozen=True)
class Array:
    subarrays: tuple[Subarray, ...]
    taper: str | None = None

    @classmethod
    def of(cls, antennas: Sequence[Subarray], taper: str | None = None) -> "Array":
        """With each subarray the neighbour of all the others."""
        if any(one.coupling for one in antennas) and len({one.wave for one in antennas}) > 1:
            raise InputError(
                "--coupling is modelled only between subarrays of one frequency; leave it out, and check the "
                "coupling between the bands in a solver"
            )
        layouts = tuple(one.layout for one in antennas)
        linked = (replace(one, neighbours=layouts[:i] + layouts[i + 1 :]) for i, one in enumerate(antennas))
        return cls(tuple(linked), taper)

    def thinned(self, owners: NDArray) -> "Array":
        """Each subarray on just the usable slots that have its number in `owners`."""
        antennas = [
            replace(one, layout=Layout.tapered(one.aperture, one.aperture.slots[owners == i], self.taper))
            for i, one in enumerate(self.subarrays)
        ]
        return Array.of(antennas, self.taper)
