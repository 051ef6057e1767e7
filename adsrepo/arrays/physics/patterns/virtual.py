"""The virtual array of a transmitter and a receiver.

The product of two array factors is the array factor of the sums of their positions, with the products of
their weights. So a two-way pattern is that of one array, and is judged like any other.
"""

import numpy as np

from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.elements.product import product_of
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_SAME = 0.01
"""In wavelengths. Off a lattice, positions that are so close count as one."""
_USUAL_STEP = 0.5


def sums(first: Layout, second: Layout) -> Floats:
    """A row for each channel, with the receivers fastest."""
    axes = 3 if first.has_heights or second.has_heights else 2
    return (first.in_space[:, None] + second.in_space).reshape(-1, 3)[:, :axes].round(12)


def _on_slots(first: Layout, second: Layout) -> Layout | None:
    if not (real := first.aperture):
        return None
    slots = np.flatnonzero(real.convolved(first.subset.mask, second.subset.mask) > 0.5)
    weights = real.convolved(first.slot_weights, second.slot_weights)[slots]
    return Layout.on(real.doubled, slots, weights if np.iscomplexobj(weights) else abs(weights))


def virtual(hardware: Array) -> Subarray:
    transmitter, receiver = hardware.subarrays
    first, second = transmitter.layout, receiver.layout
    if first.is_off_grid or second.is_off_grid or not (layout := _on_slots(first, second)):
        weights = np.outer(first.weights, second.weights).ravel()
        layout = Layout(sums(first, second), weights, site=first.aperture and first.aperture.doubled)
    return Subarray(layout, product_of(transmitter.element, receiver.element), transmitter.wave)


def _groups(values: Floats) -> Ints:
    """A number for each, shared by those that are as good as equal."""
    order = np.argsort(values)
    return np.cumsum(np.diff(values[order], prepend=-np.inf) > _SAME, dtype=np.int64)[np.argsort(order)]


def coverage(first: Layout, second: Layout) -> tuple[int, int]:
    """The distinct positions, and the longest run of them along x in steps of the lattice or of λ/2."""
    exact = _on_slots(first, second)
    x, *others = (exact.positions if exact else sums(first, second)).T
    step = first.aperture.lattice.first[0] if first.aperture else _USUAL_STEP
    rows = np.column_stack([*map(_groups, others), _groups(x)])
    places, at = np.unique(rows, axis=0, return_index=True)
    x, lines = x[at], np.unique(places[:, :-1], axis=0, return_inverse=True)[1].ravel()
    along = x + lines * (np.ptp(x) + 2 * step)
    following, runs = np.searchsorted(along, along + step - _SAME), np.ones(len(x), int)
    for i in np.flatnonzero(np.append(along, np.inf)[following] < along + step + _SAME)[::-1].tolist():
        runs[i] += runs[following[i]]
    return len(x), int(runs.max())
