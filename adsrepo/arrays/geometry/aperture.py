"""The slots that an array may use, and those that it must."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Flags, Floats

OPTIONS = ("outline", "shape", "lattice", "centre", "keep", "keep_out")
ROLES = ("outline", "keep_out", "keep")


@dataclass(frozen=True)
class Aperture:
    """A box of the lattice's columns and rows. A slot is known by its index in the box."""

    shape: Shape
    lattice: Lattice = field(default_factory=Lattice)
    usable: Subset | None = None
    """None for a full rectangle, on which a set lies as it is. Any other aperture takes a wrap."""
    kept: Subset | None = None
    origin: tuple[float, float] = (0.0, 0.0)
    """Where the box's first slot lies."""
    options: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The user's OPTIONS that made it."""
    loops: Mapping[str, Sequence[Floats]] = field(default_factory=dict, compare=False)
    """What is known of the curves of its ROLES, as `Outline.loops` but counted from `origin`."""
    both_ways: "Aperture | None" = None
    """For a virtual array: the aperture whose slots, added in pairs, give these."""

    @property
    def is_line(self) -> bool:
        return self.shape.is_line

    @property
    def is_full(self) -> bool:
        return self.usable is None

    @property
    def spacing(self) -> tuple[float, float]:
        return self.lattice.spacing

    @property
    def lengths(self) -> tuple[float, float]:
        """(P*dx, Q*dy): samples of the DFT lie 1/length apart. The second is 0 for a line."""
        dx, dy = self.spacing
        return self.shape.p * dx, 0.0 if self.is_line else self.shape.q * dy

    @property
    def mask(self) -> Flags:
        return self.usable.mask if self.usable else np.ones(self.shape.n, bool)

    @property
    def kept_mask(self) -> Flags:
        return self.kept.mask if self.kept else np.zeros(self.shape.n, bool)

    @cached_property
    def slots(self) -> Ints:
        return np.flatnonzero(self.mask)

    @property
    def count(self) -> int:
        return self.usable.k if self.usable else self.shape.n

    @cached_property
    def repeats(self) -> Floats:
        """The elements on each usable slot when it is filled: one, unless it is virtual."""
        if not (real := self.both_ways):
            return np.ones(self.count)
        return np.rint(real.convolved(real.mask, real.mask))[self.slots]

    def convolved(self, first: NDArray, second: NDArray) -> NDArray:
        """From two values for each slot of the box, one for each slot of the box of `doubled`."""
        sizes = 2 * self.shape.p - 1, 2 * self.shape.q - 1
        a, b = (np.fft.fft2(own.reshape(self.shape.p, self.shape.q), sizes) for own in (first, second))
        sums = np.fft.ifft2(a * b).ravel()
        return np.asarray(sums if np.iscomplexobj(first) or np.iscomplexobj(second) else sums.real)

    @cached_property
    def doubled(self) -> "Aperture":
        """The sums of two of its slots."""
        shape, (x, y) = Shape(2 * self.shape.p - 1, 2 * self.shape.q - 1), self.origin
        usable = Subset(shape, self.convolved(self.mask, self.mask) > 0.5)
        return Aperture(shape, self.lattice, usable, origin=(2 * x, 2 * y), both_ways=self)

    def positions(self, slots: Ints) -> Floats:
        """(x, y) in wavelengths."""
        return np.column_stack(np.divmod(slots, self.shape.q)) * self.spacing + self.origin

    @cached_property
    def coordinates(self) -> Ints:
        """Of each usable slot along the lattice's two basis vectors, from 0."""
        column, row = np.divmod(self.slots, self.shape.q)
        pairs = np.column_stack([(column - row) // 2 if self.lattice.is_staggered else column, row])
        return np.asarray(pairs - pairs.min(axis=0))

    @cached_property
    def spread(self) -> Floats:
        """The square root of the slots' covariance. The beam's shape is its inverse."""
        values, vectors = np.linalg.eigh(
            np.cov(self.positions(self.slots).T, bias=True, aweights=self.repeats)
        )
        return np.asarray(vectors * np.sqrt(np.maximum(values, 1e-12 * values.max())) @ vectors.T)

    def azimuths(self, turns: Floats) -> Floats:
        """Unit vectors, one a row, at angles that are evenly spread around the beam if `turns` are."""
        vectors = np.column_stack([np.cos(turns), np.sin(turns)]) @ np.linalg.inv(self.spread)
        return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))

    def scaled(self, factor: float) -> "Aperture":
        """At a frequency so many times as high."""
        origin = self.origin[0] * factor, self.origin[1] * factor
        loops = {role: [loop * [factor, factor, 1] for loop in own] for role, own in self.loops.items()}
        return replace(self, lattice=self.lattice.scaled(factor), origin=origin, loops=loops)

    @property
    def placed_loops(self) -> dict[str, list[Floats]]:
        """In the frame of the positions."""
        return {role: [loop + np.append(self.origin, 0) for loop in own] for role, own in self.loops.items()}

    def with_loops(self, role: str, loops: Sequence[Floats]) -> "Aperture":
        """With these too, which are in the frame of the positions."""
        more = [loop - np.append(self.origin, 0) for loop in loops]
        return replace(self, loops={**self.loops, role: [*self.loops.get(role, ()), *more]}) if more else self
