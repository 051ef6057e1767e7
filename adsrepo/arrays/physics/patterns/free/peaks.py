"""The local maxima of any smooth function on a chart: roughly from a grid, then exactly by climbing."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.free.chart import Chart
from adsrepo.vectors import Floats

Power = Callable[[Floats], Floats]

_COMPASS = {
    1: np.array([[-1.0, 1.0]]),
    2: np.array([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)]),
}
_MOST_STEPS = 400
_FINER, _MOST_LEDGES = 8, 12


def _maxima(grid: Floats) -> NDArray:
    """A column for each inside the border."""
    inner = tuple(slice(1, -1) for _ in grid.shape)
    highest = grid[inner] > 0
    for offset in np.ndindex(*(3,) * grid.ndim):
        if offset != (1,) * grid.ndim:
            highest &= grid[inner] >= grid[tuple(map(slice, offset, np.add(offset, highest.shape)))]
    return np.argwhere(highest).T + 1


def on_grid(grid: Floats, chart: Chart) -> tuple[Floats, Floats]:
    """The heights, by a parabola on each axis, and the points of the local maxima."""
    places = _maxima(grid)
    centre = np.sqrt(grid[tuple(places)])
    heights, points = centre.copy(), places - np.array(chart.halves, float)[:, None]
    for axis, unit in enumerate(np.eye(grid.ndim, dtype=int)):
        left, right = (np.sqrt(grid[tuple(places + sign * unit[:, None])]) for sign in (-1, 1))
        shift = (right - left) / np.maximum(1e-300, 2 * (2 * centre - left - right))
        heights += (right - left) * shift / 4
        points[axis] += shift
    points *= chart.steps[:, None]
    visible = (points**2).sum(axis=0) <= chart.radius**2
    return heights[visible] ** 2, points[:, visible]


def on_ledges(grid: Floats, chart: Chart, power: Power, above: float) -> Floats:
    """Points above a level, at maxima so shallow that the grid shows only where the slope is least."""
    places = np.argwhere(grid[tuple(slice(2, -2) for _ in grid.shape)] > above).T + 2
    units, around = (
        np.eye(grid.ndim, dtype=int)[:, :, None],
        np.indices((3,) * grid.ndim).reshape(grid.ndim, -1),
    )

    def slopes(at: NDArray) -> Floats:
        return np.sum([(grid[tuple(at + unit)] - grid[tuple(at - unit)]) ** 2 for unit in units], axis=0)

    others = [places + offset[:, None] - 1 for offset in around.T]
    is_least = slopes(places) <= np.min([slopes(at) for at in others], axis=0)
    is_passed = grid[tuple(places)] < np.max([grid[tuple(at)] for at in others], axis=0)
    fine, found = np.indices((4 * _FINER + 1,) * grid.ndim) / _FINER - 2, [np.zeros((grid.ndim, 0))]
    for place in (places[:, is_least & is_passed].T - chart.halves)[:_MOST_LEDGES]:
        points = chart.inside((fine.reshape(grid.ndim, -1) + place[:, None]) * chart.steps[:, None])
        levels = power(points).reshape(fine.shape[1:])
        found.append(points[:, np.ravel_multi_index(tuple(_maxima(levels)), levels.shape)])
    return np.hstack(found)


def on_rim(power: Power, chart: Chart) -> tuple[Floats, Floats]:
    """The same along the rim, and just inside it, where an element that is 0 on the rim has yet to fall."""
    heights, points = [], []
    for share in (1.0, 1 - chart.steps.min() / 4):
        rim = share * chart.rim()
        level = power(rim)
        crest = (level >= np.roll(level, 1)) & (level >= np.roll(level, -1)) | (chart.axes == 1)
        heights.append(1.1 * level[crest])
        points.append(rim[:, crest])
    return np.concatenate(heights), np.hstack(points)


def climb(
    power: Power, chart: Chart, starts: Floats, finest: float = 2e-3, first: float = 0.25
) -> tuple[Floats, Floats]:
    """The local maxima above all the starts at once, by compass steps that halve down to `finest`."""
    points, moves = starts.copy(), _COMPASS[chart.axes] * chart.steps[:, None]
    heights, sizes = power(points), np.full(starts.shape[1], first)
    for _ in range(_MOST_STEPS):
        going = np.flatnonzero(sizes > finest)
        if not len(going):
            break
        tries = chart.inside(points[:, going, None] + sizes[going, None] * moves[:, None])
        levels = power(tries.reshape(chart.axes, -1)).reshape(len(going), -1)
        best, rises = levels.argmax(axis=1), levels.max(axis=1) > heights[going] * (1 + 1e-9)
        heights[going[rises]] = levels.max(axis=1)[rises]
        points[:, going[rises]] = tries[:, rises, best[rises]]
        sizes[going] = np.where(rises, np.minimum(1.0, 1.3 * sizes[going]), sizes[going] / 3)
    return heights, points
