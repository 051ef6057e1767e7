"""Moving several sets by automorphisms and shifts, so that they overlap as little as possible."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adsrepo.sets.automorphisms import apply_automorphism
from adsrepo.sets.equivalence import distinct_images
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset, half_dft, integer_inverse_dft

_MAX_MULTIPLES = 200
"""The most multiples of one set that are tried, besides the set itself."""
_MAX_WORK = 2**20
"""The most multiples times slots for one set."""


class Arrangement(NamedTuple):
    """One way to move the sets."""

    overlap: int
    """The number of elements that fall on a slot which an earlier set has taken."""
    moves: list[tuple[Ints, int]]
    """The automorphism and the shift of each set."""


def arrange_disjointly(sets: Sequence[Subset], ways: int) -> list[Arrangement]:
    """Return `ways` greedy arrangements of sets that have one shape.

    Each set in turn takes the multiple and the shift that overlap the earlier sets least. One correlation
    counts the overlaps of all the shifts of a multiple. Ties are broken at random, from a fixed seed.
    """
    shape = sets[0].shape
    max_images = 1 + min(_MAX_MULTIPLES, _MAX_WORK // shape.n)
    automorphisms = {}
    conjugate_spectra = {}
    for subset in dict.fromkeys(sets):
        maps = distinct_images(subset, max_images, reflections=True).maps
        masks = np.array([apply_automorphism(subset, automorphism).mask for automorphism in maps], float)
        automorphisms[subset] = maps
        conjugate_spectra[subset] = half_dft(masks, shape).conj()

    rng = np.random.default_rng(0)
    arrangements = []
    for _ in range(ways):
        is_taken = np.zeros(shape.n, bool)
        total_overlap = 0
        moves = []
        for subset in sets:
            taken_spectrum = half_dft(is_taken.astype(float), shape)
            overlaps = integer_inverse_dft(conjugate_spectra[subset] * taken_spectrum, shape)
            least_overlap = int(overlaps.min())
            choice = int(rng.choice(np.flatnonzero(overlaps == least_overlap)))
            row, shift = divmod(choice, shape.n)
            automorphism = automorphisms[subset][row]
            is_taken |= apply_automorphism(subset, automorphism).shifted(shift).mask
            total_overlap += least_overlap
            moves.append((automorphism, shift))
        arrangements.append(Arrangement(total_overlap, moves))
    return arrangements
