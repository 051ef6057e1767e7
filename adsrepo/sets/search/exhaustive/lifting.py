"""Exhaustive search through a chain of quotient groups. It is strongest on dense sets of composite N.

The intersection numbers of a set with the cosets of a subgroup have an autocorrelation of their own:
the set's, summed over each coset. So they are found for the smallest quotient, split in every way
that fits the next, and so on up to the group itself. At each level one vector is followed for each
class under shifts and the automorphisms that keep the subgroup.
"""

import math
import zlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets.automorphisms import automorphisms, image, primes_of
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import Method, Slices, log_classes
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset

_SLICE = 6_000_000
_REMEMBERED = 1_000_000
_INNER_MAPS, _COMPARED_FIBRES = 32, 5
"""After the first few fibres, hardly any image still ties with the vector."""
_SHARED_COSETS = 16
"""Every part repeats the levels with up to so many cosets; the last of them is dealt out."""


@dataclass
class _Level:
    fibres: Ints
    """For each coset of the level before, the cosets of this level that it splits into."""
    coset_size: int
    low: Ints
    high: Ints
    counter: NDArray
    """The lesser of x - y and y - x."""
    sums: Ints
    maps: Ints
    inner: Ints
    """The maps, with their shifts, that leave each coset of the level before where it is."""
    share: tuple[int, int] = (0, 1)
    """Of the classes at this level, part i of so many is followed."""
    seen: set[bytes] = field(default_factory=set)
    work: int = 0


def _levels(cell: Cell) -> list[_Level]:
    """The largest prime comes first, so that the costly last steps only halve a coset."""
    shape, slots = cell.shape, np.arange(cell.n)
    steps = [(prime, axis) for axis, side in enumerate((shape.p, shape.q)) for prime in _factors(side)]
    steps = sorted(steps, key=lambda step: -step[0])
    maps, window = image(shape, automorphisms(shape, 2048), slots), cell.window()
    sides, before, levels = [1, 1], np.zeros(cell.n, np.int64), []
    for prime, axis in steps:
        sides[axis] *= prime
        coset = slots // shape.q % sides[0] * sides[1] + slots % sides[1]
        member = np.unique(coset, return_index=True)[1]
        difference = coset[shape.add(member[:, None], member, -1)]
        low, high = (np.bincount(coset, bound).astype(np.int64) for bound in window)
        # The kernel counts each pair of cosets once; a shift that is its own negative gets two.
        paired = np.flatnonzero(difference[0] == difference[:, 0])[1:]
        low[paired], high[paired] = (low[paired] + 1) // 2, high[paired] // 2
        low[difference[0] < difference[:, 0]] = 0
        keeping = maps[(coset[maps[:, coset == 0]] == 0).all(axis=1)]
        own, sums = np.unique(coset[keeping[:, member]], axis=0), coset[shape.add(member[:, None], member)]
        still = own[(before[member][own] == before[member]).all(axis=1)][:_INNER_MAPS]
        levels.append(
            _Level(
                fibres=np.argsort(before[member], kind="stable").reshape(-1, prime),
                coset_size=cell.n // len(member),
                low=low,
                high=high,
                counter=np.minimum(difference, difference.T).astype(np.uint16),
                sums=sums,
                maps=own,
                inner=sums[before[member] == 0][:, still].reshape(-1, len(member)),
            )
        )
        before = coset
    return levels


def _factors(number: int) -> list[int]:
    return [p for p in primes_of(number) for power in range(1, number.bit_length()) if number % p**power == 0]


def search(cell: Cell, part: int, parts: int) -> Slices:
    (low, high), levels = cell.window(), _levels(cell)
    shared = [level for level in levels[:-1] if len(level.low) <= _SHARED_COSETS]
    if shared:
        shared[-1].share = part, parts
    if (low <= high).all() and (shared or part == 0):
        yield from _lift(cell, levels, np.array([cell.k]))


def _lift(cell: Cell, levels: list[_Level], parent: Ints) -> Slices:
    level, width = levels[0], levels[0].fibres.shape[1]
    # Cosets that are empty or full leave no choice, so they go first, where they are visited once.
    freedom = np.minimum(parent, width * level.coset_size - parent)
    order = np.argsort(freedom, kind="stable")
    places, totals = level.fibres[order].ravel(), parent[order]
    share, rest = np.divmod(totals, width)
    least_norm = np.append(np.cumsum((width * share**2 + rest * (2 * share + 1))[::-1])[::-1], 0)
    first_free = int(np.count_nonzero(freedom == 0)) * width
    size = len(places)
    values, sums, found = np.full(size + 1, -1), np.zeros(size, np.int64), np.zeros((64, size), np.int64)
    counter, depth = level.counter[places][:, places].copy(), 0
    inner = np.argsort(places)[level.inner[:, places]]
    while depth >= 0:
        depth, count, work = _split(
            counter,
            level.low,
            level.high,
            totals,
            least_norm,
            width,
            level.coset_size,
            first_free,
            inner,
            values,
            sums,
            depth,
            found,
        )
        level.work += work + 50_000
        for vector in found[:count, np.argsort(places)]:
            if len(levels) == 1:
                yield Subset(cell.shape, vector)
                continue
            child = _greatest_image(np.ascontiguousarray(vector), level.maps, level.sums)
            level.work += 4 * level.maps.size + 3000
            key = child.astype("<i2").tobytes()
            if key not in level.seen and zlib.crc32(key) % level.share[1] == level.share[0]:
                if len(level.seen) < _REMEMBERED:
                    level.seen.add(key)
                yield from _lift(cell, levels[1:], child)
        if level.work >= _SLICE:
            level.work = 0
            yield None


@kernel
def _greatest_image(vector: NDArray, maps: NDArray, sums: NDArray) -> NDArray:
    best = vector.copy()
    for permutation in maps:
        for shift in sums:
            for x in range(len(best)):
                value = vector[shift[permutation[x]]]
                if value > best[x]:
                    for y in range(x, len(best)):
                        best[y] = vector[shift[permutation[y]]]
                if value != best[x]:
                    break
    return best


@kernel
def _has_earlier_image(values: NDArray, first: int, last: int, inner: NDArray) -> bool:
    """Whether the search has already met an image of these whole fibres."""
    for permutation in inner:
        x = first
        while x < last and values[permutation[x]] == values[x]:
            x += 1
        if x > first and values[permutation[x]] < values[x]:
            return True
    return False


@kernel
def _split(
    counter: NDArray,
    low: NDArray,
    high: NDArray,
    totals: NDArray,
    least_norm: NDArray,
    width: int,
    largest: int,
    first_free: int,
    inner: NDArray,
    values: NDArray,
    sums: NDArray,
    depth: int,
    found: NDArray,
) -> tuple[int, int, int]:
    """Go on dividing each total among `width` places, keeping the autocorrelation `sums` within bounds.

    A shift within the subgroup turns every group of places alike, so the first group that has a
    choice may be taken to begin with its largest value. Returns the depth (-1 at the end), the number
    of vectors put in `found`, and the work done.
    """
    size, count, work = len(sums), 0, 0
    while depth >= 0 and work < _SLICE and count < len(found):
        old, fibre = values[depth], depth // width
        missing, later = totals[fibre], (fibre + 1) * width - depth - 1
        for x in range(fibre * width, depth):
            missing -= values[x]
        top = min(missing, values[first_free] if first_free < depth < first_free + width else largest)
        new = max(old + 1, missing - later * largest)
        if new > top:
            new = -1
        values[depth] = new
        change, fits = max(new, 0) - max(old, 0), new >= 0
        sums[0] += max(new, 0) ** 2 - max(old, 0) ** 2
        for x in range(depth if change != 0 else 0):
            c = counter[depth, x]
            sums[c] += change * values[x]
            fits &= sums[c] <= high[c]
        work += depth + 8
        if fits and not later and first_free < depth < first_free + _COMPARED_FIBRES * width:
            fits = not _has_earlier_image(values, first_free, depth, inner)
        rest = (missing - new) ** 2 // later if later else 0
        if new < 0:
            depth -= 1
        elif fits and sums[0] + rest + least_norm[fibre + 1] <= high[0]:
            if depth + 1 < size:
                depth += 1
                continue
            for c in range(size):
                fits &= sums[c] >= low[c]
                found[count, c] = values[c]
            count += fits
    return depth, count, work


def seconds(cell: Cell) -> float:
    """A fit to timings: it gains most near a difference set, and where the last step only halves a coset.

    A large prime factor makes the first level as hard as the whole search.
    """
    factors = _factors(cell.n)
    if cell.lambda_ == 0 or len(factors) == 1 or max(factors) > 23:
        return math.inf
    growth = 0.38 + min(cell.t, cell.n - 1 - cell.t) / cell.n + 0.06 * (min(factors) - 2)
    growth -= 0.05 * (max(factors) == 2)
    return math.exp(min(200, growth * log_classes(cell) - 14))


METHOD = Method("lifting", search, seconds, most_parts=16)
