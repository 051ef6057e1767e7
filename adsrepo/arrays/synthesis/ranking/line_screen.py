"""The PSL of every cyclic shift of a line, all at once.

With z = exp(j2πd(u - u0)), the window that starts at slot s has the field T(s) = Σ w(s + n) z^n, and

    T(s + 1) = (T(s) + w(s) (z^N - 1)) / z.

So each direction costs O(1) for each shift. The directions come in blocks of neighbouring samples, in which
the kernel finds the local maxima of the power and refines each with a parabola.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.arrays.synthesis.ranking.screen import BLOCK_SIZE, run_in_threads
from adsrepo.runtime.jit import kernel
from adsrepo.runtime.threads import Workers
from adsrepo.vectors import Flags, Floats

# Each direction has one of these roles, which says when its power counts as a sidelobe.
_NEVER = 0
_AT_MAXIMUM = 1
"""It counts as it is, if it is a local maximum."""
_BY_PARABOLA = 2
"""If it is a local maximum, the top of a parabola through it and its neighbours counts."""
_ALWAYS = 3

_COARSE_OVERSAMPLING = 8
_FINE_OVERSAMPLING = 32
"""Samples between two samples of the DFT. The blocks at the two ends of the range are the fine ones."""
_OVERLAP_SAMPLES = 3
"""Neighbouring blocks overlap by this many coarse samples, so that every maximum is inside some block."""
_FIRST_TURN_BINS = 0.45
"""A sum of cosines of lags below N cannot turn before half a DFT sample, so no sidelobe is nearer."""
_HALFWAY_FROM_BLOCKS = 8
"""With more blocks than this, it pays to scan the directions halfway between the DFT's samples first."""
_ROUNDING_MARGIN = 0.9999
_CLOSE_SHARE = 0.96
"""A sample below this share of the highest power so far cannot belong to a higher peak."""
_MAX_RISE = 0.02
"""A parabola may raise a sample's field by at most this share."""
_MAX_JUMP = 16
"""The most slots by which a window moves in one multiplication."""


class _Directions(NamedTuple):
    """The directions that the kernel scans. Each array has a row for each block."""

    phases: Floats
    """The phase from one slot to the next, in radians."""
    gains: Floats
    """The element's power."""
    roles: NDArray[np.int8]


class LineScreen:
    """The `Screen` of a line.

    Only the longer side of the beam is scanned: the array factor is even, and the element is stronger on
    that side.
    """

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.aperture = objective.aperture
        self._beam_sine = abs(objective.conditions.beam[0])
        offsets, roles = self._sidelobe_samples()
        self.block_count = len(offsets)
        self._directions = self._tabulate(offsets, roles)

    def _sidelobe_samples(self) -> tuple[Floats, NDArray[np.int8]]:
        """Return blocks of offsets in u from the edge of the main lobe to the rim, and the role of each."""
        main_lobe = self.objective.main_lobe
        bin_width = 1 / self.aperture.lengths[0]
        if main_lobe:
            first = abs(main_lobe.edge((0.0, 0.0))[0]).min(initial=math.inf)
        else:
            first = _FIRST_TURN_BINS * bin_width
        last = 1 + self._beam_sine

        starts, ends = np.array(_block_spans(first, last, bin_width)).reshape(-1, 2).T
        offsets = np.linspace(starts, ends, BLOCK_SIZE, axis=1)
        roles = np.full(offsets.shape, _BY_PARABOLA, np.int8)
        # A block's end samples lack a neighbour. They count only at the rim and at a fixed main lobe's edge.
        roles[:, [0, -1]] = _AT_MAXIMUM
        if self.objective.element.exponent:  # It falls too steeply at the rim for a parabola.
            roles[ends == last] = _AT_MAXIMUM
        roles[ends != last, -1] = _NEVER
        roles[(starts != first) | (main_lobe is None), 0] = _NEVER

        if main_lobe and len(offsets) > _HALFWAY_FROM_BLOCKS:
            # The pattern is fixed at the DFT's samples and strays the most halfway between them, so
            # those directions alone rule out nearly every layout.
            bins = np.arange(math.ceil(first / bin_width), math.floor(last / bin_width))
            halfway = (bins + 0.5) * bin_width
            halfway = np.pad(halfway, (0, -len(halfway) % BLOCK_SIZE), "edge").reshape(-1, BLOCK_SIZE)
            offsets = np.insert(offsets, 1, halfway, axis=0)
            roles = np.insert(roles, 1, np.full(halfway.shape, _ALWAYS), axis=0)
        return offsets, roles

    def _tabulate(self, offsets: Floats, roles: NDArray[np.int8]) -> _Directions:
        """Return the kernel's tables for some blocks of offsets from the beam."""
        phases = 2 * np.pi * self.aperture.spacing[0] * offsets
        gains = self.objective.element.power(self._beam_sine - offsets)
        return _Directions(np.ascontiguousarray(phases), np.ascontiguousarray(gains), roles)

    def measure_beams(self, masks: Flags, alive: Flags, workers: Workers) -> Floats:
        """Return the power at the peak of each window's beam."""
        if not self.objective.is_tilted:
            return np.full((1, 1), float(masks[0].sum()) ** 2)
        # The element pulls the peak of a scanned beam toward broadside, so it has to be searched for.
        offsets = np.linspace(0, _FIRST_TURN_BINS / self.aperture.lengths[0], BLOCK_SIZE)[None]
        roles = np.full((1, BLOCK_SIZE), _BY_PARABOLA, np.int8)
        roles[0, 0] = _AT_MAXIMUM
        roles[0, -1] = _NEVER
        peak_powers = np.zeros(masks.shape)
        run_in_threads(_slide, self._tabulate(offsets, roles), masks, alive, peak_powers, workers)
        # A beam that the element pulls out of this block gets no bound, and is left to the exact evaluation.
        return np.where(peak_powers > 0, peak_powers, np.inf)

    def scan_blocks(
        self, masks: Flags, alive: Flags, blocks: range, highest: Floats, workers: Workers
    ) -> None:
        """Raise `highest` to the sidelobe peaks in these blocks, for the windows that are alive."""
        tables = [table[blocks.start : blocks.stop] for table in self._directions]
        run_in_threads(_slide, tables, masks, alive, highest, workers)

    def bounds(self, highest: Floats, beam_powers: Floats) -> Floats:
        """Return a lower bound on each window's PSL.

        A parabola can overshoot by 0.003 dB, so the winner of a ranking is the best to within that.
        """
        return highest * (_ROUNDING_MARGIN / beam_powers)


def _block_spans(first: float, last: float, bin_width: float) -> list[tuple[float, float]]:
    """Cover a range of offsets with overlapping blocks, and return the two ends of each block."""
    if first > last:
        return []
    fine_width = (BLOCK_SIZE - 1) * bin_width / _FINE_OVERSAMPLING
    if first + fine_width >= last:
        return [(first, last)]

    coarse_width = (BLOCK_SIZE - 1) * bin_width / _COARSE_OVERSAMPLING
    overlap = _OVERLAP_SAMPLES * bin_width / _COARSE_OVERSAMPLING
    low = first + fine_width - overlap
    high = last - fine_width + overlap
    coarse_count = max(0, math.ceil((high - low - overlap) / (coarse_width - overlap)))
    stride = (high - low - overlap) / max(1, coarse_count)
    coarse = [(low + index * stride, low + (index + 1) * stride + overlap) for index in range(coarse_count)]
    # The highest sidelobe is most often near the beam or at the rim, so those blocks come first.
    return [(first, first + fine_width), *coarse[:1], (last - fine_width, last), *coarse[1:]]


@kernel
def _slide(
    phases: NDArray,
    gains: NDArray,
    roles: NDArray,
    masks: NDArray,
    live_rows: NDArray,
    alive: NDArray,
    highest: NDArray,
) -> None:
    """Slide a window along each mask in `live_rows`, and raise `highest` to its peaks in each block.

    The first three arrays are those of `_Directions`, and the others are as in `Screen`. The window jumps
    from element to element, since its power stays the same while empty slots leave it. It goes round twice.
    The first lap builds up the field, and each element adds z^N. In the second, each adds z^N - 1.
    """
    slot_count = masks.shape[1]
    elements = np.empty(slot_count + 1, np.int64)
    jump_re, jump_im = np.empty((_MAX_JUMP + 1, BLOCK_SIZE)), np.empty((_MAX_JUMP + 1, BLOCK_SIZE))
    field_re, field_im = np.empty(BLOCK_SIZE), np.empty(BLOCK_SIZE)
    wrap_re, wrap_im = np.empty(BLOCK_SIZE), np.empty(BLOCK_SIZE)
    padded_powers = np.zeros(BLOCK_SIZE + 2)
    for block in range(len(phases)):
        _fill_phasors(phases[block], slot_count, wrap_re, wrap_im, jump_re, jump_im)
        for row in live_rows:
            k = _list_elements(masks[row], elements)
            for j in range(BLOCK_SIZE):
                field_re[j] = field_im[j] = 0.0
            for step in range(2 * k):
                lap = 1 if step >= k else 0
                i = step - lap * k
                # The windows that start after the previous element, up to this one, have the same power.
                first_window = elements[i - 1] + 1 if i else elements[k - 1] + 1 - slot_count
                level = -1.0  # It stays negative if none of those windows is alive.
                if lap:
                    for window in range(first_window, elements[i] + 1):
                        if alive[row, window]:
                            level = highest[row, window]
                if level >= 0:
                    threshold = _CLOSE_SHARE * level
                    close_count = 0
                    for j in range(BLOCK_SIZE):
                        power = (field_re[j] * field_re[j] + field_im[j] * field_im[j]) * gains[block, j]
                        close_count += power > threshold
                    if close_count:
                        for j in range(BLOCK_SIZE):
                            power = (field_re[j] * field_re[j] + field_im[j] * field_im[j]) * gains[block, j]
                            padded_powers[j + 1] = power
                        level = max(level, _highest_peak(padded_powers, roles, block, threshold))
                        for window in range(first_window, elements[i] + 1):
                            highest[row, window] = level

                # Move this element to the far end, and the window on to the next element.
                gap = elements[i + 1] - elements[i]
                weight = 1.0
                while gap > 0:
                    jump = min(gap, _MAX_JUMP)
                    for j in range(BLOCK_SIZE):
                        re = field_re[j] + weight * (wrap_re[j] - lap)
                        im = field_im[j] + weight * wrap_im[j]
                        field_re[j] = re * jump_re[jump, j] - im * jump_im[jump, j]
                        field_im[j] = re * jump_im[jump, j] + im * jump_re[jump, j]
                    gap -= jump
                    weight = 0.0  # The further jumps across a long gap pass no element.


@kernel
def _fill_phasors(
    phases: NDArray, slot_count: int, wrap_re: NDArray, wrap_im: NDArray, jump_re: NDArray, jump_im: NDArray
) -> None:
    """Fill in z^N as `wrap` and z^-g as `jump[g]`, for each direction of a block."""
    for j in range(BLOCK_SIZE):
        phase = phases[j]
        wrap_re[j] = math.cos(slot_count * phase)
        wrap_im[j] = math.sin(slot_count * phase)
        inverse_z = complex(math.cos(phase), -math.sin(phase))
        phasor = 1 + 0j
        for jump in range(_MAX_JUMP + 1):
            jump_re[jump, j] = phasor.real
            jump_im[jump, j] = phasor.imag
            phasor *= inverse_z


@kernel
def _list_elements(mask: NDArray, elements: NDArray) -> int:
    """List a mask's elements and then the first of the next period in `elements`, and return K."""
    k = 0
    for slot in range(len(mask)):
        elements[k] = slot
        k += mask[slot]  # An `if` here would be mispredicted half the time.
    elements[k] = elements[0] + len(mask)
    return k


@kernel
def _highest_peak(padded_powers: NDArray, roles: NDArray, block: int, threshold: float) -> float:
    """Return the highest sidelobe in a block, whose powers are given with a zero at each end.

    Local maxima that are not above `threshold` are ignored.
    """
    highest = 0.0
    for j in range(BLOCK_SIZE):
        power = padded_powers[j + 1]
        role = roles[block, j]
        if role == _ALWAYS:
            highest = max(highest, power)
        elif power > threshold and power > padded_powers[j] and power >= padded_powers[j + 2]:
            if role == _BY_PARABOLA:
                left = math.sqrt(padded_powers[j])
                centre = math.sqrt(power)
                right = math.sqrt(padded_powers[j + 2])
                rise = (left - right) ** 2 / max(1e-300, 8 * (2 * centre - left - right))
                power = (centre + min(rise, _MAX_RISE * centre)) ** 2
            if role != _NEVER:
                highest = max(highest, power)
    return highest
