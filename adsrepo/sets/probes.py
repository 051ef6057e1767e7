"""Ruling out automorphisms quickly, by products of DFT values that no shift can change.

An automorphism permutes the DFT of a set, and a shift only turns its phases. If some frequencies sum to zero,
the turns cancel in the product of the DFT's values there. Such a tuple of frequencies is called a *probe*.
Its product is the same for all shifts of a set, and costs O(1) for each automorphism.

An automorphism can take one set to a shift of another only if the products agree. That rules out nearly all
automorphisms, and the caller confirms those that are left.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adsrepo.sets.automorphisms import combinations, identity, image, is_automorphism, matrix_rows
from adsrepo.sets.shape import Ints, Shape
from adsrepo.sets.subset import Subset

Spectrum: TypeAlias = NDArray[np.complex128]

_PROBE_COUNT = 48
_TOLERANCE = 1e-6
"""Values of a scaled spectrum that differ by less than this count as equal."""
_BATCH_SIZE = 4096
"""About this many products are computed at once. Fewer maps than this are not worth sifting row by row."""
_MAX_MAPS = 2**23
"""The most maps that are all tried. No cyclic group within the limits has as many."""
_SAMPLED_CHUNKS = 8
"""The number of chunks that are tried if there are too many maps."""
_CHUNK_SIZE = 2**16
_MIN_SIDE_FOR_LINES = 17
"""From this side up, the maps of a square are first sifted by lines of frequencies."""
_MAX_POINTS_PER_LINE = 6
_MAX_LINES = 23

# The multiplier of Knuth's hash and the largest prime below 2^32 choose the probes without a generator.
_HASH_MULTIPLIER = 2654435761
_HASH_MODULUS = 4294967291


class MatrixRows(NamedTuple):
    """Top rows (a, b, 0, 0) and bottom rows (0, 0, c, d), from which maps are put together."""

    top: Ints
    bottom: Ints

    @property
    def can_try_all(self) -> bool:
        """Whether the pairs of rows are few enough to try every one."""
        return len(self.top) * len(self.bottom) <= _MAX_MAPS


def scaled_spectrum(subset: Subset) -> Spectrum:
    """Return the set's DFT without its peak, scaled so that its values have a modulus of about 1."""
    shape = subset.shape
    spectrum = np.fft.fftn(subset.mask.reshape(shape.sides)).ravel()
    spectrum[0] = 0
    typical_modulus = math.sqrt(subset.k * (1 - subset.k / shape.n))
    return spectrum / max(1e-3, typical_modulus)  # The modulus is zero for an empty or a full set.


def choose_probes(shape: Shape, spectrum: Spectrum, frequencies: Ints) -> Ints:
    """Return probes, as rows of four frequencies that sum to zero.

    The first three are drawn from those of `frequencies` at which the spectrum is not zero. A frequency of 0
    stands for no factor, so the probes are products of two, three or four values.
    """
    usable = frequencies[abs(spectrum[frequencies]) > _TOLERANCE]
    if not len(usable):
        usable = frequencies
    counter = np.arange(1, 3 * _PROBE_COUNT + 1).reshape(_PROBE_COUNT, 3)
    hashes = counter**3 * _HASH_MULTIPLIER % _HASH_MODULUS
    drawn = usable[hashes % len(usable)]
    drawn[::2, 2] = 0
    drawn[::8, 1] = 0
    total = shape.add(shape.add(drawn[:, 0], drawn[:, 1]), drawn[:, 2])
    return np.column_stack([drawn, shape.scale(total, -1)])


def probe_products(shape: Shape, spectrum: Spectrum, maps: Ints, probes: Ints) -> Spectrum:
    """Return the products for the set's image under each map, with a row per map and a column per probe."""
    a, b, c, d = maps.T
    dual_maps = np.column_stack([a, c * shape.p // shape.q, b * shape.q // shape.p, d])
    frequencies, positions = np.unique(probes.T.ravel(), return_inverse=True)
    # Taking remainders is most of the work, and is faster with 32 bits.
    dtype = np.int32 if max(shape.sides) < 2**15 else np.int64
    mapped_frequencies = image(shape, dual_maps.astype(dtype), frequencies.astype(dtype))
    factor_at = np.append(1, spectrum[1:])
    factors = factor_at[mapped_frequencies.T]
    first, second, third, fourth = (factors[column] for column in np.split(positions, 4))
    return np.asarray(first * second * third * fourth).T


def _are_close(values: Spectrum, expected: Spectrum) -> NDArray[np.bool_]:
    """Return for each row whether all its values equal the expected ones, apart from rounding."""
    return np.asarray((abs(values - expected) < _TOLERANCE * (1 + abs(values))).all(axis=1))


class Sieve:
    """Finds the automorphisms that may take a source set to a shift of a target set on the same shape."""

    def __init__(self, source: Subset, target: Subset) -> None:
        self._shape = source.shape
        self._source = scaled_spectrum(source)
        self._target = scaled_spectrum(target)

    def sift(self, maps: Ints, frequencies: Ints) -> Ints:
        """Return the maps under which the source agrees with the target, for probes at these frequencies."""
        shape = self._shape
        probes = choose_probes(shape, self._target, frequencies)
        expected = probe_products(shape, self._target, identity(shape)[None], probes)
        start = 0
        while start < len(probes) and len(maps):
            # The fewer maps are left, the more probes are tried at once.
            stop = start + max(1, _BATCH_SIZE // len(maps))
            products = probe_products(shape, self._source, maps, probes[start:stop])
            maps = maps[_are_close(products, expected[:, start:stop])]
            start = stop
        return maps

    def possible_rows(self) -> MatrixRows:
        """Return the rows that such an automorphism may have.

        Each row of a map decides alone where the frequencies of one axis go, so it can be tested alone.
        """
        shape = self._shape
        top, bottom = matrix_rows(shape)
        if shape.is_line or len(top) * len(bottom) <= _BATCH_SIZE:
            return MatrixRows(top, bottom)
        x_axis = np.arange(shape.p) * shape.q
        y_axis = np.arange(shape.q)
        return MatrixRows(self.sift(top, x_axis), self.sift(bottom, y_axis))

    def possible_maps(self, rows: MatrixRows) -> Iterator[Ints]:
        """Yield, in chunks, the automorphisms with these rows that pass the probes.

        If the pairs of rows are too many to try, only a sample of them is tried.
        """
        shape = self._shape
        chunks: Iterator[Ints]
        if not rows.can_try_all:
            chunks = itertools.islice(combinations(shape, rows.top, rows.bottom), _SAMPLED_CHUNKS)
        elif shape.p == shape.q and shape.p >= _MIN_SIDE_FOR_LINES:
            chunks = self.sift_by_lines(rows)
        else:
            chunks = combinations(shape, rows.top, rows.bottom)
        for maps in chunks:
            yield self.sift(maps, np.arange(shape.n))

    def sift_by_lines(self, rows: MatrixRows) -> Iterator[Ints]:
        """Yield the automorphisms of a square that take lines of frequencies to lines with equal invariants.

        A map sends the line through (1, slope) to the line through its top row plus slope times its bottom
        row. So a table of the vectors that match each line sifts all the pairs of rows by look-ups alone.
        """
        side = self._shape.p
        top, bottom = rows
        source_invariants = self._line_invariants(self._source)
        target_invariants = self._line_invariants(self._target)
        top_of_pair, bottom_of_pair = np.divmod(
            np.arange(len(top) * len(bottom), dtype=np.int32), len(bottom)
        )
        # The table is laid out twice along each axis, so that the sum of two vectors needs no reduction.
        width = 2 * side
        top_offsets = (top[:, 0] * width + top[:, 1]).astype(np.int32)
        for slope in range(1, min(side, _MAX_LINES + 1)):
            matches = _are_close(source_invariants, target_invariants[side + slope])
            table = np.tile(matches.reshape(side, side), (2, 2)).ravel()
            scaled_bottom = bottom[:, 2:] * slope % side
            bottom_offsets = (scaled_bottom[:, 0] * width + scaled_bottom[:, 1]).astype(np.int32)
            is_kept = table[top_offsets[top_of_pair] + bottom_offsets[bottom_of_pair]]
            top_of_pair = top_of_pair[is_kept]
            bottom_of_pair = bottom_of_pair[is_kept]
        for start in range(0, len(top_of_pair), _CHUNK_SIZE):
            chunk = slice(start, start + _CHUNK_SIZE)
            maps = top[top_of_pair[chunk]] + bottom[bottom_of_pair[chunk]]
            yield maps[is_automorphism(self._shape, maps)]

    def _line_invariants(self, spectrum: Spectrum) -> Spectrum:
        """Return, for each frequency v, a row of values along its line that no shift of the set changes.

        They are the moduli |F(jv)| and the products F(v) F(jv) conj(F((j + 1)v)), for the first few j.
        """
        shape = self._shape
        steps = np.arange(1, min(shape.p, _MAX_POINTS_PER_LINE + 1))
        x, y = np.divmod(np.arange(shape.n), shape.p)
        values = spectrum[shape.index(np.outer(x, steps), np.outer(y, steps))]
        return np.hstack([abs(values), values[:, :1] * values[:, :-1] * values[:, 1:].conj()])
