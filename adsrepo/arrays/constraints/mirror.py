"""The mirror layout: each half has one element beside the centre, and then a set running outward."""

from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import FeasibleSet
from adsrepo.errors import InputError
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


class Mirror(Constraint):
    def applied(self, space: FeasibleSet) -> FeasibleSet:
        """The pairs are numbered outward, and so take a set in that order."""
        n = whole_of(half_of(space.aperture.shape)).n
        outward = abs(2 * np.arange(n) - (n - 1)) // 2
        return replace(space, ties=(*space.ties, outward)).fixing(outward == 0, 0)


def _line(shape: Shape) -> Shape:
    if not shape.is_line:
        raise InputError("--mirror reflects a line about its centre, and is not defined for a plane")
    return shape


def half_of(whole: Shape) -> Shape:
    """The length of the set in each half."""
    if _line(whole).n % 2 or whole.n < 6:
        raise InputError(f"--mirror needs an even number of slots, 6 or more; try {max(6, whole.n + 1)}")
    return Shape(whole.n // 2 - 1)


def whole_of(half: Shape) -> Shape:
    return Shape(2 * _line(half).n + 2)


def check_count(k: int) -> None:
    """Of the whole array's elements."""
    if k % 2 or k < 4:
        raise InputError(
            f"--mirror has 2(k+1) elements, so --k must be even and at least 4; try {max(4, k + 1)}"
        )


def half_count(elements: float) -> int:
    """The K of the set, for about so many elements in all."""
    return max(1, round(elements / 2) - 1)


def reflected(half: Subset) -> Subset:
    outward = np.concatenate([[True], half.mask])
    return Subset(whole_of(half.shape), np.concatenate([outward[::-1], outward]))


def outward_half(whole: Subset) -> Subset:
    """The set of which this is the reflection."""
    return Subset(half_of(whole.shape), whole.mask[whole.shape.n // 2 + 1 :])
