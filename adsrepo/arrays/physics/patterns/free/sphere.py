"""The mean of a pattern over the whole sphere, by quadrature: what directivity divides by.

The polar axis is the layout's long one. The pattern then changes around that axis only as fast as the
layout is thick, so a line or a strip needs few directions.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.elements.element import Element
from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.arrays.physics.patterns.free import embedded
from adsrepo.arrays.physics.patterns.free.field import Field
from adsrepo.errors import InputError
from adsrepo.vectors import Floats

_NODES = 32
_PANEL_RADIANS = 90.0
"""Gauss's rule of _NODES nodes integrates so much of a sine's phase to about 1e-6."""
_POINTS_AT_ONCE = 2**20


def _half_turn(extent: float) -> tuple[Floats, Floats]:
    """Nodes and weights on 0..π, for the pattern of something so many wavelengths across."""
    panels = 1 + int(2 * math.pi * extent * math.pi / _PANEL_RADIANS)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    angles = (np.arange(panels)[:, None] + (nodes + 1) / 2) * np.pi / panels
    return angles.ravel(), np.tile(weights, panels) * np.pi / (2 * panels)


def mean_power(layout: Layout, currents: NDArray, element: Element) -> float:
    if isinstance(element, Embedded):
        return embedded.mean_power(layout.positions, currents, element)
    positions, azimuth = layout.turned(layout.long_axis_deg), math.radians(layout.long_axis_deg)
    radii = (positions - positions.min(axis=0) - np.ptp(positions, axis=0) / 2) ** 2
    whole, thickness = (2 * math.sqrt(part.sum(axis=1).max()) for part in (radii, radii[:, 1:]))
    (polar, polar_weights), (around, weights) = (_half_turn(d + element.extent) for d in (whole, thickness))
    is_thin = thickness < 1e-6
    if not is_thin and len(polar) * len(around) > 4 * limits.PATTERN_SAMPLES:
        raise InputError("the layout is too many wavelengths across for its directivity; check --unit")
    field, total = Field(positions[:, :1] if is_thin else positions, currents), 0.0
    for part in np.array_split(np.arange(len(polar)), 1 + len(polar) * len(around) // _POINTS_AT_ONCE):
        sine = np.sin(polar[part, None])
        a, b, w = np.broadcast_arrays(np.cos(polar[part, None]), sine * np.cos(around), sine * np.sin(around))
        u, v = a * math.cos(azimuth) - b * math.sin(azimuth), a * math.sin(azimuth) + b * math.cos(azimuth)
        if is_thin:
            front = back = field.powers(a[None, :, 0])[:, None]
        else:
            front = back = field.powers(
                np.array([a, b, w][: positions.shape[1]]).reshape(-1, a.size)
            ).reshape(a.shape)
        if layout.has_heights and not is_thin:
            back = field.powers(np.array([a, b, -w]).reshape(3, -1)).reshape(a.shape)
        total += float(
            polar_weights[part]
            @ (sine * (element.power(u, v) * front + element.behind(u, v) * back))
            @ weights
        )
    return total / (4 * math.pi)
