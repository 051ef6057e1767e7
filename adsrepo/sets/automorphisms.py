"""The automorphisms (multipliers) of Z_P x Z_Q.

One is a row (a, b, c, d), which sends (x, y) to (a*x + b*y mod P, c*x + d*y mod Q). On a line only a
matters.
"""

import math
from collections.abc import Iterator

import numpy as np

from adsrepo.sets.shape import Ints, Shape, coprime_part
from adsrepo.sets.subset import Subset


def identity(shape: Shape) -> Ints:
    return np.array([1, 0, 0, 1 % shape.q])


def image(shape: Shape, maps: Ints, indices: Ints) -> Ints:
    """Where each map sends each index: one row for each map, or one vector for a single map."""
    a, b, c, d = np.moveaxis(maps, -1, 0)[..., None]
    x, y = np.divmod(indices, shape.q)
    return a * x % shape.p if shape.is_line else shape.index(a * x + b * y, c * x + d * y)


def multiplied(subset: Subset, automorphism: Ints) -> Subset:
    return Subset.of(subset.shape, image(subset.shape, automorphism, subset.indices))


def is_automorphism(shape: Shape, maps: Ints) -> Ints:
    """Whether each map is well defined, and invertible modulo every prime of the group."""
    a, b, c, d = np.moveaxis(maps, -1, 0)
    p, q = shape.p, shape.q
    return (
        (b * q % p == 0)
        & (c * p % q == 0)
        & (np.gcd(a, coprime_part(p, q)) == 1)
        & (np.gcd(d, coprime_part(q, p)) == 1)
        & (np.gcd(a * d - b * c, math.gcd(p, q)) == 1)
    )


def matrix_rows(shape: Shape) -> tuple[Ints, Ints]:
    """Every (a, b, 0, 0) and every (0, 0, c, d) that is well defined; their sums are all maps."""
    common = math.gcd(shape.p, shape.q)
    top, bottom = np.zeros((shape.p * common, 4), np.int64), np.zeros((shape.q * common, 4), np.int64)
    top[:, 1], top[:, 0] = np.divmod(np.arange(len(top)), shape.p)
    bottom[:, 2], bottom[:, 3] = np.divmod(np.arange(len(bottom)), shape.q)
    top[:, 1] *= shape.p // common
    bottom[:, 2] *= shape.q // common
    return top, bottom


def combinations(shape: Shape, top: Ints, bottom: Ints, chunk: int = 2**16) -> Iterator[Ints]:
    """The automorphisms made of these rows, a chunk at a time.

    A line's come in rising order. A plane's come at a stride near the golden section, so that every
    prefix of the sequence is spread over all of them.
    """
    total = len(top) * len(bottom)
    stride = 1 if shape.is_line else max(1, int(0.6180339887 * total))
    while total and math.gcd(stride, total) > 1:
        stride += 1
    for start in range(0, total, chunk):
        codes = (start * stride % total + np.arange(min(chunk, total - start)) * stride) % total
        maps = top[codes % len(top)] + bottom[codes // len(top)]
        yield maps[is_automorphism(shape, maps)]


def automorphisms(shape: Shape, limit: int) -> Ints:
    """The first `limit` automorphisms in a fixed order, beginning with the identity."""
    found = [identity(shape)[None]]
    for maps in combinations(shape, *matrix_rows(shape), chunk=max(limit, 64)):
        found.append(maps[(maps != found[0]).any(axis=1)])
        if sum(map(len, found)) >= limit:
            break
    return np.concatenate(found)[:limit]


def automorphism_count(shape: Shape) -> int:
    common = math.gcd(shape.p, shape.q)
    count = shape.n * common**2
    for prime in primes_of(shape.n):
        count = count // prime * (prime - 1)
        if common % prime == 0:
            alike = (shape.n // common**2) % prime != 0
            share = prime**2 if alike else prime
            count = count // share * (share - 1)
    return count


def primes_of(number: int) -> Iterator[int]:
    """By trial division, since look-ups in the catalogue must not wait for SymPy to load."""
    for divisor in range(2, math.isqrt(number) + 1):
        if number % divisor == 0:
            yield divisor
            number = coprime_part(number, divisor)
    if number > 1:
        yield number
