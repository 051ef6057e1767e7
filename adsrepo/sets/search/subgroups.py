"""The partitions of a group into the orbits of its multiplier subgroups."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from adsrepo.sets.automorphisms import automorphisms, image
from adsrepo.sets.shape import Ints, Shape

_WORK = 400_000
"""Slots times maps looked at in each stage, which bounds the time for a large group."""


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Maps x -> α(x) + s that generate a subgroup, and the least slot in each slot's orbit."""

    shape: Shape
    linear: list[Ints]
    affine: list[Ints]
    leaders: Ints

    @property
    def orbit_count(self) -> int:
        return int(np.count_nonzero(self.leaders == np.arange(len(self.leaders))))

    @cached_property
    def shift_classes(self) -> tuple[Ints, Ints]:
        """One from each class of non-zero shifts that a union cannot tell apart, and the classes' sizes."""
        leaders = orbit_leaders([*self.linear, self.shape.scale(np.arange(self.shape.n), -1)])
        return np.unique(leaders[1:], return_counts=True)


def orbit_leaders(permutations: list[Ints]) -> Ints:
    """The least point in each point's orbit. Squaring a permutation doubles how far a label spreads."""
    leaders = np.arange(len(permutations[0]))
    while True:
        before = leaders
        for permutation in permutations:
            for _ in range(len(leaders).bit_length()):
                leaders, permutation = np.minimum(leaders, leaders[permutation]), permutation[permutation]
        if len(permutations) == 1 or (leaders == before).all():
            return leaders


def _symmetry(shape: Shape, linear: list[Ints], affine: list[Ints]) -> Symmetry:
    return Symmetry(shape, linear, affine, orbit_leaders(affine))


def _cyclic(shape: Shape, rng: np.random.Generator) -> Iterator[Symmetry]:
    """Subgroups with one generator: sampled multipliers, and their powers, which have smaller order."""
    slots, count = np.arange(shape.n), max(8, min(200, _WORK // (4 * shape.n)))
    maps = rng.permutation(automorphisms(shape, 20 * count))[:count]
    for permutation in image(shape, maps, slots):
        symmetry = _symmetry(shape, [permutation], [permutation])
        yield symmetry
        order = int(np.lcm.reduce(np.unique(np.bincount(symmetry.leaders))[1:], initial=1))
        power = permutation
        for exponent in range(2, min(order, 25)):
            power = permutation[power]
            if order % exponent == 0 and (not shape.is_line or shape.n > 200):
                yield _symmetry(shape, [power], [power])


def symmetries(shape: Shape, seed: int) -> list[Symmetry]:
    """A campaign comes back to a small group for each K, and it would spend most of its time here."""
    return _remembered(shape, 0) if shape.n <= 256 and shape.is_line else _symmetries(shape, seed)


def _symmetries(shape: Shape, seed: int) -> list[Symmetry]:
    """Subgroups with one or two generators, the fewest orbits first.

    On a plane many are conjugate, so only a few are kept for each pattern of orbit sizes.
    """
    rng = np.random.default_rng(seed)
    found: dict[bytes, Symmetry] = {np.arange(shape.n).tobytes(): _symmetry(shape, [], [np.arange(shape.n)])}
    patterns: Counter[bytes] = Counter()

    def keep(symmetry: Symmetry) -> None:
        pattern = np.sort(np.bincount(symmetry.leaders, minlength=shape.n)).tobytes()
        if symmetry.leaders.tobytes() not in found and (shape.is_line or patterns[pattern] < 4):
            found[symmetry.leaders.tobytes()] = symmetry
            patterns[pattern] += 1

    for symmetry in _cyclic(shape, rng):
        keep(symmetry)
    single = list(found.values())[1:]
    pairs = list(itertools.combinations(single, 2))
    for index in rng.permutation(len(pairs))[: min(150, _WORK // (8 * shape.n))]:
        first, second = pairs[index]
        keep(_symmetry(shape, first.linear + second.linear, first.affine + second.affine))
    # A set may be moved to a shift of itself by a multiplier and yet have no shift that is fixed.
    shifts = [d * shape.q for d in range(1, shape.p) if shape.p % d == 0] + [1] * (shape.q > 1)
    for symmetry, shift in itertools.islice(itertools.product(single, shifts), _WORK // (4 * shape.n)):
        moved = _symmetry(shape, symmetry.linear, [shape.add(symmetry.linear[0], np.asarray(shift))])
        sizes = np.bincount(moved.leaders)[moved.leaders]
        if sizes.min() > 1 and sizes.max() == np.bincount(symmetry.leaders).max():
            keep(moved)
    return sorted(list(found.values())[1:], key=lambda symmetry: symmetry.orbit_count)


_remembered = cache(_symmetries)
