"""The PSL of every cyclic shift of a line, all at once.

With z = exp(j2πd(u-u0)), the window that starts at slot s has the field T(s) = Σ w(s+n) z^n, and
T(s+1) = (T(s) + w(s)(z^N - 1)) / z. So each direction costs O(1) for each shift.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.ranking import screen
from adsrepo.arrays.synthesis.ranking.screen import WIDTH
from adsrepo.runtime.jit import kernel
from adsrepo.runtime.running import Workers
from adsrepo.vectors import Floats

_SKIP, _SAMPLE, _PARABOLA, _ALWAYS = range(4)
"""A direction counts never; at a local maximum, as it is or by a parabola; or whatever its neighbours are."""
_COARSE, _FINE = 8, 32
"""Samples between two DFT samples: the blocks at the ends of the range are the fine ones."""


class LineScreen:
    """Only the longer side of the beam is looked at: the array factor is even, and the element is
    stronger on that side."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.aperture, main_lobe = objective, objective.aperture, objective.main_lobe
        lobe, self._offset = 1 / self.aperture.lengths[0], abs(objective.conditions.beam[0])
        # No sum of cosines of lags below N turns before half a DFT sample.
        first = abs(main_lobe.edge((0.0, 0.0))[0]).min(initial=math.inf) if main_lobe else 0.45 * lobe
        last, fine, coarse = 1 + self._offset, (WIDTH - 1) * lobe / _FINE, (WIDTH - 1) * lobe / _COARSE
        overlap = 3 * lobe / _COARSE
        spans = [(first, min(first + fine, last))] if first <= last else []
        if first + fine < last:
            low, high = first + fine - overlap, last - fine + overlap
            count = max(0, math.ceil((high - low - overlap) / (coarse - overlap)))
            stride = (high - low - overlap) / max(1, count)
            spans += [(low + i * stride, low + (i + 1) * stride + overlap) for i in range(count)]
            spans.insert(2, (last - fine, last))
        ends = np.array(spans).reshape(-1, 2)
        offsets = np.linspace(ends[:, 0], ends[:, 1], WIDTH, axis=1)
        marks = np.full(offsets.shape, _PARABOLA, np.int8)
        marks[:, [0, -1]] = _SAMPLE
        if objective.element.exponent:  # it falls too steeply at the rim for a parabola
            marks[ends[:, 1] == last] = _SAMPLE
        marks[ends[:, 1] != last, -1] = _SKIP
        marks[(ends[:, 0] != first) | (main_lobe is None), 0] = _SKIP
        if main_lobe and len(spans) > 8:
            # The pattern is fixed at the DFT's samples and strays the most halfway between them, so
            # those directions alone condemn nearly every layout.
            halfway = (np.arange(math.ceil(first / lobe), math.floor(last / lobe)) + 0.5) * lobe
            halfway = np.pad(halfway, (0, -len(halfway) % WIDTH), "edge").reshape(-1, WIDTH)
            offsets = np.insert(offsets, 1, halfway, axis=0)
            marks = np.insert(marks, 1, np.full(halfway.shape, _ALWAYS), axis=0)
        self.blocks, self._tables = len(offsets), self._table(offsets, marks)

    def _table(self, offsets: Floats, marks: NDArray) -> tuple[NDArray, ...]:
        phases = np.ascontiguousarray(2 * np.pi * self.aperture.spacing[0] * offsets)
        return phases, np.ascontiguousarray(self.objective.element.power(self._offset - offsets)), marks

    def start(self, masks: NDArray, alive: NDArray, workers: Workers) -> Floats:
        """The power at each beam's peak."""
        if not self.objective.is_tilted:
            return np.full((1, 1), float(masks[0].sum()) ** 2)
        offsets = np.linspace(0, 0.45 / self.aperture.lengths[0], WIDTH)[None]
        beams, marks = np.zeros(masks.shape), np.full((1, WIDTH), _PARABOLA, np.int8)
        marks[0, [0, -1]] = _SAMPLE, _SKIP
        screen.spread(_slide, self._table(offsets, marks), masks, alive, beams, workers)
        # A beam that the element pulls out of this block is left to the exact evaluation.
        return np.where(beams > 0, beams, np.inf)

    def look(self, masks: NDArray, alive: NDArray, blocks: range, highest: Floats, workers: Workers) -> None:
        tables = tuple(table[blocks.start : blocks.stop] for table in self._tables)
        screen.spread(_slide, tables, masks, alive, highest, workers)

    def bounds(self, highest: Floats, beams: Floats) -> Floats:
        """A parabola can overshoot by 0.003 dB, so the winner is the best to within that."""
        return highest * (0.9999 / beams)


@kernel
def _slide(
    phases: NDArray,
    gains: NDArray,
    marks: NDArray,
    masks: NDArray,
    live: NDArray,
    alive: NDArray,
    highest: NDArray,
) -> None:
    """The window goes from element to element: while empty slots leave it, its power stays the same.

    A first lap builds up the field, each element adding z^N; in the second each adds z^N - 1.
    """
    n = masks.shape[1]
    slots, turn_re, turn_im = np.empty(n + 1, np.int64), np.empty((17, WIDTH)), np.empty((17, WIDTH))
    re, im, wrap_re, wrap_im = np.empty(WIDTH), np.empty(WIDTH), np.empty(WIDTH), np.empty(WIDTH)
    power = np.zeros(WIDTH + 2)
    for block in range(len(phases)):
        for j in range(WIDTH):
            phase = phases[block, j]
            wrap_re[j], wrap_im[j] = math.cos(n * phase), math.sin(n * phase)
            turn, phasor = complex(math.cos(phase), -math.sin(phase)), 1 + 0j
            for gap in range(17):
                turn_re[gap, j], turn_im[gap, j] = phasor.real, phasor.imag
                phasor *= turn
        for row in live:
            k = 0
            for slot in range(n):
                slots[k] = slot
                k += masks[row, slot]
            slots[k] = slots[0] + n
            for j in range(WIDTH):
                re[j] = im[j] = 0.0
            for step in range(2 * k):
                lap = 1 if step >= k else 0
                i = step - lap * k
                first, level = slots[i - 1] + 1 if i else slots[k - 1] + 1 - n, -1.0
                for window in range(first, slots[i] + 1 if lap else first):
                    level = highest[row, window] if alive[row, window] else level
                if level >= 0:
                    close, least = 0, 0.96 * level
                    for j in range(WIDTH):
                        close += (re[j] * re[j] + im[j] * im[j]) * gains[block, j] > least
                    if close:
                        for j in range(WIDTH):
                            power[j + 1] = (re[j] * re[j] + im[j] * im[j]) * gains[block, j]
                        level = max(level, _highest_peak(power, marks, block, least))
                        for window in range(first, slots[i] + 1):
                            highest[row, window] = level
                gap, entering = slots[i + 1] - slots[i], 1.0
                while gap > 0:
                    part = min(gap, 16)
                    for j in range(WIDTH):
                        x, y = re[j] + entering * (wrap_re[j] - lap), im[j] + entering * wrap_im[j]
                        re[j] = x * turn_re[part, j] - y * turn_im[part, j]
                        im[j] = x * turn_im[part, j] + y * turn_re[part, j]
                    gap, entering = gap - part, 0.0


@kernel
def _highest_peak(power: NDArray, marks: NDArray, block: int, least: float) -> float:
    """`power` has a zero at each end."""
    best = 0.0
    for j in range(WIDTH):
        value = power[j + 1]
        if marks[block, j] == _ALWAYS:
            best = max(best, value)
        elif value > least and value > power[j] and value >= power[j + 2] and marks[block, j] != _SKIP:
            if marks[block, j] == _PARABOLA:
                left, centre, right = math.sqrt(power[j]), math.sqrt(value), math.sqrt(power[j + 2])
                rise = (left - right) ** 2 / max(1e-300, 8 * (2 * centre - left - right))
                value = (centre + min(rise, 0.02 * centre)) ** 2
            best = max(best, value)
    return best
