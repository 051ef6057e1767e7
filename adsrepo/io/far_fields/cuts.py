"""From a few cuts to a grid that goes all the way round."""

import math
from dataclasses import replace

import numpy as np

from adsrepo.arrays.physics.elements import grid
from adsrepo.arrays.physics.elements.grid import ANGLE, Grid, Lopsided
from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import Block

_FEW = 7
"""Cuts. A file with more that stops short of a full turn is more likely to be cut off than symmetric."""


def _through_broadside(block: Block) -> Block:
    """An even number of samples from -90° to 90° has none at 0°, and is sampled afresh."""
    thetas, phis = np.unique(block.theta), np.unique(block.phi)
    is_grid = len(thetas) * len(phis) == len(np.unique(block.theta + 1j * block.phi)) == len(block.power)
    if not is_grid or len(thetas) < 8 or abs(thetas).min() < ANGLE or abs(thetas[0] + thetas[-1]) > ANGLE:
        return block
    from scipy.interpolate import CubicSpline

    powers = block.power[np.lexsort([block.phi, block.theta])].reshape(len(thetas), -1)
    if not np.isfinite(powers).all():
        return block
    theta, phi = np.meshgrid(np.linspace(thetas[0], thetas[-1], 2 * len(thetas) - 1), phis, indexing="ij")
    power = np.maximum(0, CubicSpline(thetas, powers)(theta[:, 0]))
    return replace(block, theta=theta.ravel(), phi=phi.ravel(), power=power.ravel(), fields=None)


def _mirrored(block: Block) -> Block:
    """With each cut also in those of its images in the x-z and y-z planes that the file lacks."""
    theta, phi, samples, _ = grid.unfolded(block.theta, block.phi)
    rows = np.column_stack([theta, phi, block.power[samples]])
    for turn in (0, 180):
        images = rows * [1, -1, 1] + [0, turn, 0]
        known = np.rint(grid.turned(rows[:, 1]) * 10)
        rows = np.vstack([rows, images[~np.isin(np.rint(grid.turned(images[:, 1]) * 10), known)]])
    note = (
        "Its cuts do not go all the way round, so it was taken to be symmetric about the x-z and y-z planes."
    )
    return replace(block, theta=rows[:, 0], phi=rows[:, 1], power=rows[:, 2], fields=None).noting(note)


def completed(block: Block, *, is_symmetric: bool) -> tuple[Block, Grid]:
    block = _through_broadside(block)
    try:
        return block, Grid.of(block.theta, block.phi)
    except Lopsided as error:
        whole, cuts = _mirrored(block), grid.distinct(block.phi)
        try:
            found = Grid.of(whole.theta, whole.phi)
        except InputError:
            raise error from None
        if is_symmetric or (len(cuts) <= _FEW and math.isclose(np.ptp(cuts), 90, abs_tol=ANGLE)):
            return whole, found
        raise InputError(
            f"{error}. If the element is symmetric, add --element-columns symmetry=mirror"
        ) from None
