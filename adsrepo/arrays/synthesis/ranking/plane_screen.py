"""Lower bounds on the PSL of every 2-D shift of a plane, all at once.

A shift moves a row or a column from one side to the other, which multiplies its share of the field by
a fixed phasor. So each direction costs O(1) for each shift.

Where the main lobe ends at its first null, a direction might lie on its flank. A *fence* around the beam
settles that: a direction outside it that is stronger than all of the fence lies on a sidelobe.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.physics.patterns.lattice.grid import grid_of
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.ranking import screen
from adsrepo.arrays.synthesis.ranking.screen import WIDTH
from adsrepo.runtime.jit import kernel
from adsrepo.runtime.running import Workers
from adsrepo.vectors import Floats

_OVERSAMPLING = 4


class PlaneScreen:
    def __init__(self, objective: Objective) -> None:
        self.objective, self.aperture, self._beam = objective, objective.aperture, objective.conditions.beam
        main_lobe, power = objective.main_lobe, objective.element.power
        (u0, v0), (length_x, length_y), self._fenced = self._beam, self.aperture.lengths, not main_lobe
        nearest = max(0, abs(u0) - 1 / length_x), max(0, abs(v0) - 1 / length_y)
        # The most that the element can add to the beam's peak, while that stays within the fence.
        self._top = float(power(*nearest))
        x, y, rounds = self._directions()
        gain = np.maximum(power(u0 + x, v0 + y), power(u0 - x, v0 - y))
        bins = np.maximum(abs(x) * length_x, abs(y) * length_y)
        wanted = (gain > 1e-4 * self._top) & (main_lobe.outside(x, y) if main_lobe else bins > 1)
        # The filled array's lobes lie along the axes, and a thinned one keeps them.
        falloff = np.maximum(0.5, abs(x) * length_x) * np.maximum(0.5, abs(y) * length_y)
        coarse = wanted & (rounds > 0)
        rounds[coarse & (falloff <= np.sort(falloff[coarse])[:WIDTH].max(initial=0))] = -1
        order = np.flatnonzero(wanted)[np.lexsort((falloff[wanted], -gain[wanted].round(1), rounds[wanted]))]
        self._tables = self._table(x[order], y[order], gain[order])
        self.blocks = len(self._tables[0])

    def _directions(self) -> tuple[Floats, Floats, NDArray]:
        """Offsets from the beam on a half plane, each with the round in which it is worth looking at."""
        (u0, v0), lengths = self._beam, self.aperture.lengths
        reach = [
            min(math.ceil((1 + abs(centre)) * length), 2 * side) * _OVERSAMPLING
            for centre, length, side in zip((u0, v0), lengths, self.aperture.shape.sides, strict=True)
        ]
        i, j = (axis.ravel() for axis in np.mgrid[-reach[0] : reach[0] + 1, : reach[1] + 1])
        i, j = i[(j > 0) | (i > 0)], j[(j > 0) | (i > 0)]
        # The pattern is fixed at the DFT's samples, and strays the most halfway between them.
        rounds = np.where((i % 4 == 2) & (j % 4 == 2), 1, 2 + (i % 2 + j % 2) % 2 * 2 + i % 2 * (j % 2))
        curves = [grid_of(self.aperture, self.objective.element, self._beam).rim]
        curves += [main_lobe.edge(self._beam)] if (main_lobe := self.objective.main_lobe) else []
        us, vs = (np.concatenate(axis)[::3] for axis in zip(*curves, strict=True))
        x, y = i / (_OVERSAMPLING * lengths[0]), j / (_OVERSAMPLING * lengths[1])
        parts = [(x, y, rounds), (us - u0, vs - v0, np.full(len(us), 2))]
        # The first sidelobe on each axis mostly decides, so its summit is sampled finely.
        for count, stage in ((4, -2), (8, 0)):
            along, across = (axis.ravel() for axis in np.mgrid[-1:1:8j, -1 : 1 : count * 1j])
            along, across = 1.43 + along * 0.017 * count, across * 0.02 * count
            for a, b in ((along, across), (across, along)):
                parts.append((a / lengths[0], b / lengths[1], np.full(len(a), stage)))
        x, y, rounds = (np.concatenate(column) for column in zip(*parts, strict=True))
        return x, y, rounds

    def _table(self, x: Floats, y: Floats, gain: Floats) -> tuple[NDArray, ...]:
        dx, dy = self.aperture.spacing
        columns = (2 * np.pi * dx * x, 2 * np.pi * dy * y, gain)
        return tuple(np.pad(column, (0, -len(x) % WIDTH)).reshape(-1, WIDTH) for column in columns)

    def start(self, masks: NDArray, alive: NDArray, workers: Workers) -> Floats:
        """A power that no direction on each window's fence exceeds."""
        self._peak = float(masks[0].sum()) ** 2
        if not self._fenced and not self.objective.is_tilted:
            return np.zeros((1, 1))
        side, one = np.linspace(-1, 1, WIDTH // 2), np.ones(WIDTH // 2)
        x, y = np.array([np.append(side, one), np.append(one, side)]) / np.c_[list(self.aperture.lengths)]
        fence = np.zeros(masks.shape)
        screen.spread(self._kernel, self._table(x, y, np.ones(WIDTH)), masks, alive, fence, workers)
        # By Bernstein's inequality the field bulges by less than 0.6% of its peak between two samples.
        return (np.sqrt(fence) + 0.006 * math.sqrt(self._peak)) ** 2 * self._top

    def look(self, masks: NDArray, alive: NDArray, blocks: range, highest: Floats, workers: Workers) -> None:
        tables = tuple(table[blocks.start : blocks.stop] for table in self._tables)
        screen.spread(self._kernel, tables, masks, alive, highest, workers)

    def _kernel(self, *arguments: NDArray) -> None:
        _slide(self.aperture.shape.q, *arguments)

    def bounds(self, highest: Floats, beams: Floats) -> Floats:
        sure = beams < self._peak * self.objective.element.power(*self._beam)
        return (
            highest * (sure & (highest > beams) if self._fenced else sure) / (self._peak * self._top * 1.0001)
        )


@kernel
def _slide(
    columns: int,
    phases_x: NDArray,
    phases_y: NDArray,
    gains: NDArray,
    masks: NDArray,
    live: NDArray,
    alive: NDArray,
    highest: NDArray,
) -> None:
    """`parts` holds each row's share of the field, with the columns before t moved to the far side."""
    rows = masks.shape[1] // columns
    down, across = np.empty((rows + 1, 2, WIDTH)), np.empty((columns + 1, 2, WIDTH))
    parts, step = np.empty((rows, 2, WIDTH)), np.empty((2, WIDTH))
    field, power = np.empty((2, WIDTH)), np.empty(WIDTH)
    for block in range(len(gains)):
        _fill_powers(down, phases_x[block])
        _fill_powers(across, phases_y[block])
        gain = gains[block]
        for mask in live:
            for p in range(rows):
                for j in range(WIDTH):
                    parts[p, 0, j] = parts[p, 1, j] = step[0, j] = step[1, j] = 0.0
                for t in range(columns):
                    for j in range(WIDTH * masks[mask, p * columns + t]):
                        step[0, j] += across[t, 0, j]
                        step[1, j] += across[t, 1, j]
                _add_product(parts, p, down, step)
            for t in range(columns):
                last = -1
                for p in range(rows):
                    last = p if alive[mask, p * columns + t] else last
                for j in range(WIDTH):
                    field[0, j] = field[1, j] = 0.0
                for p in range(rows if last >= 0 else 0):
                    for j in range(WIDTH):
                        field[0, j] += parts[p, 0, j]
                        field[1, j] += parts[p, 1, j]
                for p in range(last + 1):
                    window = p * columns + t
                    if alive[mask, window]:
                        level, above = highest[mask, window], 0
                        for j in range(WIDTH):
                            power[j] = (field[0, j] * field[0, j] + field[1, j] * field[1, j]) * gain[j]
                            above += power[j] > level
                        for j in range(WIDTH if above else 0):
                            level = max(level, power[j])
                        highest[mask, window] = level
                    for j in range(WIDTH):
                        real, imaginary = down[rows, 0, j] - 1, down[rows, 1, j]
                        field[0, j] += parts[p, 0, j] * real - parts[p, 1, j] * imaginary
                        field[1, j] += parts[p, 0, j] * imaginary + parts[p, 1, j] * real
                for j in range(WIDTH):
                    real, imaginary = across[columns, 0, j] - 1, across[columns, 1, j]
                    step[0, j] = across[t, 0, j] * real - across[t, 1, j] * imaginary
                    step[1, j] = across[t, 0, j] * imaginary + across[t, 1, j] * real
                for p in range(rows):
                    if masks[mask, p * columns + t]:
                        _add_product(parts, p, down, step)


@kernel
def _fill_powers(table: NDArray, phases: NDArray) -> None:
    for j in range(WIDTH):
        turn, phasor = complex(math.cos(phases[j]), math.sin(phases[j])), 1 + 0j
        for n in range(len(table)):
            table[n, 0, j], table[n, 1, j] = phasor.real, phasor.imag
            phasor *= turn


@kernel
def _add_product(parts: NDArray, p: int, down: NDArray, step: NDArray) -> None:
    for j in range(WIDTH):
        parts[p, 0, j] += down[p, 0, j] * step[0, j] - down[p, 1, j] * step[1, j]
        parts[p, 1, j] += down[p, 0, j] * step[1, j] + down[p, 1, j] * step[0, j]
