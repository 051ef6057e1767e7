"""The best layout of every K on a small line or rectangle, by trying them all.

A *fence* is a straight line across the visible region. If the field beyond a fence is higher somewhere than
it is anywhere on it, there is a sidelobe at least that high. A compiled screen discards nearly every layout
so, or for its width, or as a mirror image. The evaluator measures the rest.
"""

import math
from collections.abc import Callable, Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY, Assignment
from adsrepo.arrays.synthesis.problem.directions import half_power_offsets
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import exhaustive_kernels as kernels
from adsrepo.vectors import Floats

MOST_SLOTS = 32
_TIE = 0.999
"""Of a field: a layout that would gain less than this, under 0.01 dB, ties with the best."""
_COARSE, _FINE = (4, 0.45, 1.3), (12, 0.12, 0.5)
"""The families on a plane, the step, and the first fence; in radians at the root-mean-square radius."""
_CAP = 0.9
"""Of the way to the rim, where the last fence begins."""
_BEYOND_THE_LIMIT = 1.005
"""The offsets of the limit on the width keep a margin within it, and the screen needs one without."""
_AT_ONCE, _WARM_UP = 2**22, 600


def _family(problem: Problem, turn: float, step: float, first: float) -> list[tuple[Floats, float]]:
    """Each fence's offsets, and its slack by Bernstein's inequality.

    The last has all that lies beyond the others, and the rim finely, since many layouts nearly tie there.
    """
    aperture, reach = problem.feasible_set.aperture, problem.conditions[0].reach
    axes = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    out, along = axes @ np.linalg.inv(aperture.spread) / (2 * np.pi)
    out = out - along * (out @ along) / (along @ along)
    last, wide = reach / np.linalg.norm(out), reach / np.linalg.norm(along) * (not aperture.is_line)
    found, shares = [], np.linspace(min(first / last, 0.5), 1, 2 + int(last / step))
    # At half a period the field is a whole number, and very many layouts tie.
    ties = np.array([[1, 0], [0, 1], [1, 1], [1, -1]]) / (2 * np.array(aperture.spacing))
    ties = ties[(np.hypot(*ties.T) < reach) & (not aperture.is_line)] @ np.linalg.inv([last * out, along])
    ties = ties * np.sign(ties[:, :1].round(9))
    for share in (shares := np.union1d(shares, ties[ties[:, 0] > shares[0], 0])):
        half = wide * math.sqrt(1 - share**2)
        places = np.append(
            np.linspace(-half, half, 1 + math.ceil(2 * half / step)), ties[ties[:, 0] == share, 1]
        )
        found.append(
            (share * last * out + np.outer(places, along), aperture.count * step**2 / 8 * bool(half))
        )
    if not aperture.is_line:
        cap = math.acos(_CAP)
        turns = np.linspace(-cap, cap, 1 + 2 * math.ceil(cap * max(wide, last) / step**1.5))
        rim = np.outer(np.cos(turns), last * out) + np.outer(np.sin(turns), wide * along)
        inner = int(np.searchsorted(shares, _CAP))
        found[inner:] = [(np.vstack([rim, *(offsets for offsets, _ in found[inner:])]), math.inf)]
    lanes = 1 if aperture.is_line else kernels.LANES
    return [(np.pad(own, ((0, -len(own) % lanes), (0, 0)), "edge"), slack + 1e-3) for own, slack in found]


def _lines(
    problem: Problem, families: int, step: float, first: float
) -> Iterator[tuple[Floats, float, bool]]:
    shape = problem.feasible_set.aperture.shape
    for turn in [0.0] if shape.is_line else np.pi * (0.5 * (shape.q > shape.p) + _turns(families)):
        yield from ((*fence, not at) for at, fence in enumerate(_family(problem, turn, step, first)))


def _turns(count: int) -> Floats:
    """Of a half turn, the two axes first."""
    return np.array(sorted(np.arange(count) / count, key=lambda share: share % 0.5 > 0))


def _by_byte(values: NDArray) -> NDArray:
    """From a value for each slot to their sum for each byte of a layout and each of its settings."""
    padded = np.zeros((MOST_SLOTS, *values.shape[1:]), values.dtype)
    padded[: len(values)] = values
    bits = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(values.dtype)
    return np.array([np.tensordot(bits, byte, 1) for byte in np.split(padded, 4)])


def _fences(problem: Problem) -> kernels.Fences:
    aperture = problem.feasible_set.aperture
    places = aperture.positions(aperture.slots)
    coarse, fine = (list(_lines(problem, *own)) for own in (_COARSE, _FINE))
    offsets, slack, firsts = zip(*coarse, *fine, strict=True)
    starts = np.cumsum([0, *map(len, offsets)])
    phases = 2 * np.pi * (places - places.mean(axis=0)) @ np.vstack(offsets).T
    phasors = np.stack([np.cos(phases), np.sin(phases)], axis=1).astype(np.float32)
    lows = _by_byte(phasors[:8, :, : max(starts[len(coarse)], np.diff(starts).max())])[0]
    rays = half_power_offsets(problem.objectives[0], problem.feasible_set.max_broadening) * _BEYOND_THE_LIMIT
    rays = (rays[rays.any(axis=1), None] * np.array([[1], [0.75]])).reshape(-1, 2)
    widths = _by_byte(np.exp(2j * np.pi * places @ rays.T).astype(np.complex64))
    box = (1 << np.arange(aperture.count)).reshape(aperture.shape.p, -1)
    mirrors = np.array([_by_byte(np.flip(box, axes).ravel()) for axes in (0, 1, (0, 1))])
    counts = _by_byte(np.ones(8, np.int64))[0]
    return kernels.Fences(phasors, lows, starts, np.array(firsts), np.array(slack), widths, mirrors, counts)


def best_layouts(
    problem: Problem, counts: Collection[int], is_stopped: Callable[[], bool] = bool
) -> dict[int, Assignment] | None:
    """For those of the counts that have a layout within the limit on the width. None if it was stopped.

    The problem is that of one array of isotropic elements about broadside, with no other rule.
    """
    slots, fences, best = (
        problem.feasible_set.aperture.count,
        _fences(problem),
        dict[int, tuple[float, Assignment]](),
    )
    pairs, bars = np.tile([0, 1], (MOST_SLOTS + 1, 1)), np.zeros(MOST_SLOTS + 1)
    room = kernels.Room(np.zeros_like(fences.phasors[0]), np.full(len(fences.firsts), -1), pairs)
    bars[list(counts)] = 2 * MOST_SLOTS
    # Short stretches at random bring the bars down first, as the layouts in order begin with poor ones.
    early = np.random.default_rng(0).integers(2**slots, size=_WARM_UP * (slots > 16)).tolist()
    stretches = [(at, 2**13) for at in early] + [(at, _AT_ONCE) for at in range(0, 2**slots, _AT_ONCE)]
    for first, length in stretches:
        end = min(2**slots, first + length)
        while not is_stopped() and (first := kernels.screen(fences, room, bars, first, end)) < end:
            owners = np.where(first >> np.arange(slots) & 1, 0, EMPTY).astype(np.int8)
            k, first = first.bit_count(), first + 1
            if (cost := problem.cost(owners)) < best.get(k, (math.inf,))[0]:
                best[k], bars[k] = (cost, owners), _TIE * k * math.sqrt(cost)
        if is_stopped():
            return None
    return {k: best[k][1] for k in sorted(best)}
