"""Half of a symmetric line, as papers list it, and the whole that it stands for."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adsrepo.errors import InputError
from adsrepo.io.item import Hints, Item, Part, Saved
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def for_the_half(hints: Hints) -> Hints:
    """--shape is that of the whole."""
    if not hints.symmetric or not hints.shape:
        return hints
    if not hints.shape.is_line or hints.shape.n % 2 != hints.symmetric.endswith("odd"):
        raise InputError(f"--symmetric {hints.symmetric} does not make a line of shape {hints.shape}")
    return replace(hints, shape=Shape((hints.shape.n + 1) // 2))


def _doubled(values: NDArray, how: str) -> NDArray:
    outward = values if how.startswith("outward") else values[::-1]
    return np.concatenate([outward[: 0 if how.endswith("odd") else None : -1], outward])


def _subset(half: Subset, how: str) -> Subset:
    if not half.shape.is_line:
        raise InputError("--symmetric takes half of a line, and this is a plane")
    mask = _doubled(half.mask, how)
    return Subset(Shape.parse(len(mask)), mask)


def _part(half: Part, how: str) -> Part:
    if half.positions is None:
        assert half.subset
        whole, each = _subset(half.subset, how), np.zeros(half.subset.shape.n, int)
        each[half.subset.mask] = np.arange(half.subset.k)
        weights = None if half.weights is None else half.weights[_doubled(each, how)[whole.mask]]
        return Part(whole, weights, half.element_cos)
    x = half.positions[:, 0]
    if x.min() < 0 < x.max():
        raise InputError("--symmetric reflects positions about x = 0, and these lie on both sides of it")
    rows = np.concatenate([np.flatnonzero(x)[::-1], np.arange(len(x))])
    positions = half.positions[rows]
    positions[: np.count_nonzero(x), 0] *= -1
    return Part(None, None if half.weights is None else half.weights[rows], half.element_cos, None, positions)


def whole(found: Item | Saved, how: str) -> Item | Saved:
    saved = found.saved if isinstance(found, Item) else found
    if saved and len(saved.parts) > 1:
        raise InputError("--symmetric takes half of one line, and this is a pair of subarrays")
    saved = saved and replace(saved, parts=(_part(saved.parts[0], how),))
    if saved and not saved.parts[0].subset:
        return saved
    assert isinstance(found, Item)
    return Item(_subset(found.subset, how), found.line, source=found.source, saved=saved)
