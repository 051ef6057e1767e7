"""The worst case: the beam and frequency of a duty at which a figure is poorest.

Every sample of the duty gets an estimate; the poorest few are climbed by compass steps; and where they end,
the figure is measured exactly. So what is reported is always the figure of a real case.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from adsrepo.arrays.evaluation import offsets, sampling, split, sweep
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.evaluation.sweep import FeedErrors, Sweep
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Case, OperatingConditions
from adsrepo.arrays.physics.elements.cosine import ISOTROPIC
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.free.pattern import FreePattern
from adsrepo.arrays.physics.patterns.lattice.pattern import LatticePattern
from adsrepo.arrays.physics.patterns.pattern import Pattern
from adsrepo.vectors import Floats

WORK = 3e9
"""For the samples of one search, in the nanoseconds of `sweep.nanoseconds`. Most need far less."""
OVERSAMPLING, _FOR_THE_BEAM = 6, 4
_SMALL = 5
"""In wavelengths. A smaller plane has lopsided lobes, and needs twice the samples, which cost it little."""
_MOST_STARTS, _MOST_MEASURED, _ENOUGH = 8, 24, 3
"""Climbs; exact measurements; and those that do, where they bear their estimates out."""
_ROUNDS = 4
"""Of climbing and measuring, for as long as the highest estimates prove false."""
_BESIDE_SUSPECTS = 60
"""Where the offsets have named the likely cases, the grid of beams gets so small a part of the work."""
_IN_CLOSED_FORM = 2000
"""Beams to sample where one transform gives the directivity of all."""
_CLIMB = (1 / 2, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)
"""Its steps, as shares of the distance between the samples."""
_WORTH_CLIMBING, _ESTIMATE_MISSES = 0.8, 0.985
"""Of the highest estimate, what a climb may gain; and of a figure, the least that its estimate is."""

Estimate = Callable[[float, Floats], Floats]
"""For a ratio of frequencies and rows of beams. Higher is poorer."""


class Worst(NamedTuple):
    level: float
    case: Case


def _slides(antenna: Subarray) -> bool:
    """Whether steering only slides the pattern, and frequency only stretches it."""
    is_flat = not antenna.layout.has_heights and not antenna.layout.is_phased
    return antenna.element == ISOTROPIC and not antenna.coupling and is_flat


def stand_in(antenna: Subarray, duty: OperatingConditions, ceiling: Criterion) -> Case | None:
    """One case whose level is the worst of all, where there is such a thing. It need not be the duty's.

    If the pattern slides, all that can come into view does so at broadside at `reach` times the frequency.
    """
    if not duty.is_spread:
        return Case(duty.scan_deg)
    if not (_slides(antenna) and ceiling.is_flat):
        return None
    return Case((0.0, 0.0), duty.reach) if duty.scan_range_deg else Case(duty.scan_deg, duty.ratios[1])


def pattern_in(antenna: Subarray, case: Case, spoil: FeedErrors | None = None) -> Pattern:
    tuned = antenna.at(case.ratio)
    if not spoil:
        return pattern_of(tuned, case.beam)
    return FreePattern(tuned, case.beam, spoil(tuned.layout.excitation(case.beam)))


class Search:
    """Over one duty. It keeps its transforms' set-up, so the trials of a Monte Carlo share one."""

    def __init__(self, antenna: Subarray, duty: OperatingConditions, work: float = WORK) -> None:
        self.subarray, self.conditions, self.work = antenna, duty, work
        self.sweep = lru_cache(maxsize=8)(lambda ratio, fineness: Sweep(antenna.at(ratio), fineness))
        self.samples = np.zeros((0, 4))
        """Of the last search: rows of the estimate, u0, v0 and the ratio."""

    def _affordable(self, oversampling: float, work: float) -> float:
        return work / sweep.nanoseconds(self.subarray.at(self.conditions.ratios[1]), oversampling)

    def worst(
        self,
        ceiling: Criterion,
        spoil: FeedErrors | None = None,
        bits: int | None = None,
        seeds: Floats | None = None,
    ) -> Worst:
        """`spoil` may quantise the phases to so many `bits`. `seeds` are beams to try besides the samples."""
        antenna, duty, top = self.subarray, self.conditions, self.conditions.ratios[1]
        if (case := stand_in(antenna, duty, ceiling)) and not (bits and duty.is_spread):
            pattern = pattern_in(antenna, case, spoil)
            level, offset = ceiling.level(pattern), np.array(pattern.sidelobe) * (1 + duty.scan_sine)
            if not duty.scan_range_deg or np.hypot(*offset) <= 1:
                return Worst(level, Case(case.scan_deg, top))
            azimuth = round(math.degrees(math.atan2(offset[1], offset[0])), 3) % 180
            along = antenna.layout.line_azimuth_deg
            return Worst(level, Case((duty.scan_range_deg, azimuth if along is None else along), top))
        is_small = not antenna.layout.is_line and sampling.size_of(antenna) < _SMALL
        fineness = OVERSAMPLING * (1 + is_small)
        more = offsets.suspects(antenna, duty, ceiling) if isinstance(ceiling, Shaped) else []
        count = self._affordable(OVERSAMPLING, self.work / (_BESIDE_SUSPECTS if more else 1))
        step = sampling.finest_step(antenna, duty, is_sharp=not (ceiling.is_flat or more))
        if _slides(antenna) and ceiling.is_flat and duty.scan_range_deg:
            ratios = [top]  # it has every setting of the shifters that a lower one has, and shows more
        else:
            is_jagged = not duty.scan_range_deg and (
                (bool(bits) and any(duty.beam)) or not (ceiling.is_flat or more)
            )
            ratios = sampling.ratios(
                antenna, duty, 2 + int(count / (25 if is_jagged else 200)), is_jagged=is_jagged
            )
        if bits:
            step = min(step, 1 / (2 ** min(bits + 3, 9) * sampling.size_of(antenna)))
        is_even = antenna.is_even and ceiling.is_flat and not spoil
        grid, step = sampling.beams(antenna, duty, step, count / len(ratios), is_even=is_even)

        def beams_at(ratio: float) -> Floats:
            tuned = antenna.at(ratio)
            states = [sampling.phase_states(tuned, duty, bits, count / len(ratios))] if bits else []
            return np.vstack(
                [grid, sampling.blind_spots(tuned, duty), *states, *([] if seeds is None else [seeds])]
            )

        def estimate(ratio: float, beams: Floats) -> Floats:
            return self.sweep(ratio, fineness).levels(beams, ceiling, spoil)

        pattern_at = lru_cache(maxsize=_MOST_MEASURED)(lambda case: pattern_in(antenna, case, spoil))

        def exact(case: Case) -> float:
            return ceiling.level(pattern_at(case))

        found = self._poorest(estimate, exact, {ratio: beams_at(ratio) for ratio in ratios}, step, count)
        more += [] if spoil else [Case(duty.scan_deg)]
        for level, case in found[:_MOST_STARTS] if duty.scan_sine and ceiling.is_flat else ():
            if split.is_split(pattern_at(case), level):
                more += split.toward_the_jump(pattern_at, case, duty)
        return max(found + [Worst(exact(case), case) for case in more])

    def _poorest(
        self,
        estimate: Estimate,
        exact: Callable[[Case], float],
        beams: dict[float, Floats],
        step: float,
        count: float,
    ) -> list[Worst]:
        """The measured cases, poorest first. The samples are `step` apart; `count` can be afforded."""
        rows = np.vstack(
            [np.column_stack([estimate(r, each), each, np.full(len(each), r)]) for r, each in beams.items()]
        )
        self.samples = left = rows[np.argsort(-rows[:, 0], kind="stable")]
        gap, measured = float(np.diff(sorted(beams)).max(initial=0)), dict[Case, float]()
        # Along the ridge of a fan beam an estimate can be far too high, and must not hide the true ones.
        for _ in range(_ROUNDS):
            apart, least = list[Floats](), _WORTH_CLIMBING * left[0, 0]
            while len(left) and len(apart) < _MOST_MEASURED and left[0, 0] >= least:
                apart.append(left[0])
                away = abs(left - left[0])
                left = left[(np.hypot(away[:, 1], away[:, 2]) > 1.5 * step) | (away[:, 3] > 1.01 * gap)]
            starts = np.array(apart[: int(np.clip(count // 200, 1, _MOST_STARTS))])
            climbed = self._climbed(estimate, starts, step, gap, _CLIMB[:: 1 if count > 200 else 3])
            measured |= self._measured(exact, np.vstack([climbed, *apart]), count)
            if not len(left) or max(measured.values()) >= min(least, left[0, 0] / _WORTH_CLIMBING):
                break
        return sorted((Worst(figure, case) for case, figure in measured.items()), reverse=True)

    def _measured(self, exact: Callable[[Case], float], rows: Floats, count: float) -> dict[Case, float]:
        """An estimate can take a bend in the beam's flank for a lobe, so measuring goes on down the list."""
        rows = rows[np.argsort(-rows[:, 0], kind="stable")[: int(np.clip(count // 50, 2, _MOST_MEASURED))]]
        measured: dict[Case, float] = {}
        for row in rows:
            case = sampling.case_of(self.subarray, self.conditions, row[1:3], float(row[3]))
            bar = min(rows[0, 0], max(measured.values(), default=0))
            if case not in measured and row[0] >= _ESTIMATE_MISSES * bar:
                measured[case] = exact(case)
                if len(measured) >= _ENOUGH and max(measured.values()) >= _ESTIMATE_MISSES * row[0]:
                    break
        return measured

    def _climbed(
        self, estimate: Estimate, best: Floats, step: float, gap: float, shares: tuple[float, ...]
    ) -> Floats:
        """All the starts at once, within the duty."""
        compass = sampling.ring(self.subarray, step, 8)[: 8 * bool(step)]
        moves = np.reshape(
            [*([0, *way, 0] for way in compass), *([0, 0, 0, sign * gap] for sign in (-1, 1) if gap)], (-1, 4)
        )
        for share in shares if len(moves) else ():
            tries = (best[:, None] + share * moves).reshape(-1, 4)
            tries[:, 3] = tries[:, 3].clip(*self.conditions.ratios)
            if step:
                tries[:, 1:3] /= np.maximum(1, np.hypot(*tries[:, 1:3].T) / self.conditions.scan_sine)[
                    :, None
                ]
            for ratio in np.unique(tries[:, 3]).tolist():
                tries[tries[:, 3] == ratio, 0] = estimate(ratio, tries[tries[:, 3] == ratio, 1:3])
            options = np.concatenate([best[:, None], tries.reshape(len(best), -1, 4)], axis=1)
            best = options[np.arange(len(best)), options[:, :, 0].argmax(axis=1)]
        return best

    def _of_the_beam(self, estimate: Estimate, figure: Callable[[Pattern], float], count: float = 0) -> float:
        """Lobes that cross the horizon make such a figure ripple as fast as the array's own pattern."""
        antenna, duty, count = (
            self.subarray,
            self.conditions,
            count or self._affordable(_FOR_THE_BEAM, self.work / 20),
        )
        ratios = sampling.ratios(antenna, duty, 2 + int(count / 200))
        step = min(sampling.finest_step(antenna, duty), 1 / (2 * sampling.size_of(antenna) * duty.ratios[1]))
        grid, step = sampling.beams(antenna, duty, step, count / len(ratios), is_even=antenna.is_even)
        beams = {ratio: np.vstack([grid, sampling.blind_spots(antenna.at(ratio), duty)]) for ratio in ratios}

        def exact(case: Case) -> float:
            return figure(pattern_in(antenna, case))

        return max(self._poorest(estimate, exact, beams, step, count)[0].level, exact(Case(duty.scan_deg)))

    def lowest_directivity_dbi(self) -> float:
        antenna, broadside = (
            self.subarray,
            lru_cache(maxsize=2)(lambda ratio: pattern_of(self.subarray.at(ratio))),
        )
        is_closed = _slides(antenna) and isinstance(broadside(self.conditions.ratios[1]), LatticePattern)

        def estimate(ratio: float, beams: Floats) -> Floats:
            source: Any = broadside(ratio) if is_closed else self.sweep(ratio, _FOR_THE_BEAM)
            return np.asarray(source.dilutions(beams))

        most = self._of_the_beam(
            estimate, lambda one: 10 ** (-one.directivity_dbi() / 10), _IN_CLOSED_FORM * is_closed
        )
        return -10 * math.log10(most)

    def widest_beam_deg(self) -> float | None:
        """None if some beam does not fall to half power before the horizon."""
        antenna, duty = self.subarray, self.conditions
        if _slides(antenna):  # the beam keeps its shape in sines, so the edge and the lowest frequency do
            edge = [
                sampling.case_of(antenna, duty, beam, duty.ratios[0])
                for beam in sampling.ring(antenna, duty.scan_sine, 16)[:8]
            ]
            widest = max(pattern_in(antenna, case).hpbw_deg or sweep.UNHALVED for case in dict.fromkeys(edge))
        else:
            widest = self._of_the_beam(
                lambda ratio, beams: self.sweep(ratio, _FOR_THE_BEAM).widths_deg(beams),
                lambda one: one.hpbw_deg or sweep.UNHALVED,
            )
        return widest if widest < sweep.UNHALVED else None
