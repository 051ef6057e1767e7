"""A continuous relaxation, which moves every slot at once and so scales to any aperture.

Each slot has a fill x from 0 to 1. The constraints that the field stay below a level make an augmented
Lagrangian (M. R. Hestenes, "Multiplier and gradient methods", J. Optim. Theory Appl. 4, 1969), whose gradient
for all slots is one FFT there and one back. It is descended by the heavy-ball method (B. T. Polyak, "Some
methods of speeding up the convergence of iteration methods", USSR Comput. Math. Math. Phys. 4, 1964). A
concave penalty x(1 - x) grows until all fills are 0 or 1, as in ballistic simulated bifurcation (H. Goto et
al., "High-performance combinatorial optimization based on classical mechanics", Science Advances, 2021). On
the way the noise of the thinning moves to the directions that count least.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.synthesis.problem import packing
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import relaxation_kernels as kernels
from adsrepo.arrays.synthesis.refinement.constraints import HALF_POWER, constraints_of

_KEPT = 12
"""Layouts from the way. The samples miss peaks, so the first is often not the best."""
_FINE_FROM = 4000
"""Steps. A longer run gains more from finer samples, which miss less of a peak, than from more steps."""
_NOISE = 4096
"""Drawing noise would cost as much as the rest of a step, so each step takes a window of a longer draw."""


@dataclass(frozen=True)
class Tuning:
    """From an evolution strategy on a square and a disc that steer. `bench tuning` tries each again."""

    step: float = 1.56
    """The gradient's curvature is at most about 1, and the heavy ball diverges at 4 over that."""
    friction: float = 0.006
    """One less the momentum: low, so that the fills coast through shallow minima."""
    slack: float = 0.14
    """A lobe is pushed from this share below the level, before it can rise above it."""
    multiplier_rate: float = 0.017
    level_rate: float = 0.0018
    """Multipliers move more slowly than the fills, and the level slower still, so that each settles."""
    multiplier_mean: float = 0.00066
    """The level moves until the multipliers' mean is this share of it: just below what can be met."""
    first_level: float = 0.8
    """Of the root-mean-square field of a random thinning, which is the scale of what can be reached."""
    width_rate: float = 0.05
    count_rate: float = 0.038
    """The beamwidth and the count are few constraints and must be met exactly, so theirs move faster."""
    width_margin: float = 0.001
    """Of the field, which rounding the fills moves by about so much."""
    first_softness: float = 0.045
    last_softness: float = 0.001
    curve: float = 0.125
    """The penalty steers the mean of x(1 - x) from the first to the last, straight in this power of it. That
    spends the run where the last fills decide; a straighter path leaves too many open at the end."""
    first_penalty: float = 0.047
    penalty_rate: float = 0.0014
    """It starts well below the gradient's curvature, so that the pattern shapes the fills first."""
    anticipation: float = 0.13
    """By the end, the pattern is that of fills rounded by this share, so that rounding is no shock."""
    first_spread: float = 0.1
    first_noise: float = 0.012
    last_noise: float = 0.0023
    """In the first fills and in each step. Even fills are a saddle point, and symmetric ones stay so."""
    rounding_from: float = 0.012
    """Below this softness a rounding is about as good as the last will be, so the best on the way is kept."""
    tie_break: float = 0.016
    """Most fills are exactly 0 or 1 by then, and so much of the gradient chooses among them."""
    cap_share: float = 0.6
    """Of a null's limit, at which it aims, since rounding the fills adds to the field there."""
    crowding: tuple[float, float] = 0.25, 0.5
    """The penalty on the products of fills that clash, first and last, over the number of a slot's rivals."""


class _Lagrangian:
    """Of one subarray, whose weights are its amplitudes times (offsets + sign * fill)."""

    def __init__(
        self, problem: Problem, exchange: Exchange, subarray: int, tuning: Tuning, variance: float, steps: int
    ) -> None:
        self.constraints = constraints_of(
            problem.objectives[subarray],
            problem.feasible_set.max_broadening,
            problem.is_shared,
            steps >= _FINE_FROM,
        )
        self.tuning, self.is_judged = tuning, subarray in problem.judged
        amplitudes = self.constraints.amplitudes
        self.sign = 1.0 if subarray == exchange.pair[0] else -1.0
        self._offsets = (np.isin(exchange.assignment, exchange.pair) * (self.sign < 0)).astype(np.float32)
        self._level = tuning.first_level * math.sqrt(variance * float(amplitudes @ amplitudes))
        self._multipliers = [np.zeros_like(samples.gain) for samples in self.constraints.samples]
        self._of_caps = [samples.caps.multipliers() for samples in self.constraints.samples]
        self._width_multipliers = np.zeros(self.constraints.widths)

    def weights(self, fill: NDArray, rounding: float = 0.0) -> NDArray:
        return kernels.weighted(fill, self.constraints.amplitudes, rounding, self.sign, self._offsets)

    def gradient(self, fill: NDArray, rounding: float, share: float, width_rate: float) -> NDArray:
        """By the fills, with the sidelobes times `share`. The multipliers and the level take a step."""
        constraints, tuning, level, surplus = self.constraints, self.tuning, self._level, -1.0
        weights = self.weights(fill, rounding)
        sums, gradient = constraints.sums(weights), np.zeros_like(weights)
        each = zip(constraints.samples, self._multipliers, self._of_caps, strict=True)
        for samples, multipliers, of_caps in each if self.is_judged else ():
            spectrum, threshold = samples.sidelobes(weights, sums), level * (1 - tuning.slack)
            pull = (
                samples.caps.pull(spectrum, of_caps, tuning.cap_share * sums[0], level) if len(of_caps) else 0
            )
            parts = spectrum.view(np.float32).ravel()
            total = kernels.excess(parts, samples.gain, multipliers, level, threshold, tuning.multiplier_rate)
            spectrum.ravel()[samples.caps.at] += pull
            surplus += total * samples.share / (constraints.count * level * tuning.multiplier_mean)
            gradient += samples.sampler.weights(spectrum)
        # The first steps have huge multipliers, which must not throw the level.
        self._level *= math.exp(tuning.level_rate * min(3.0, surplus) * self.is_judged)
        if share < 1:
            gradient *= share
        half = HALF_POWER - tuning.width_margin
        kernels.narrow(constraints.probes, sums, self._width_multipliers, half, width_rate, gradient)
        gradient *= constraints.amplitudes
        return gradient


class Run:
    """One passage from even fills to a layout with the exchange's counts, which can be taken in parts."""

    def __init__(self, problem: Problem, exchange: Exchange, steps: int, seed: int, tuning: Tuning) -> None:
        self.problem, self.exchange, self.tuning, self.steps, self.done = problem, exchange, tuning, steps, 0
        self._rng, count = np.random.default_rng(seed), len(exchange.assignment)
        self._noise = self._rng.standard_normal(2 * count + _NOISE, np.float32)
        self._free, held = np.zeros(count, np.float32), exchange.assignment == exchange.pair[0]
        self._free[exchange.units], self._k = 1, int(held.sum())
        share = exchange.on.sum() / max(1, len(exchange.on))
        spread = np.clip(share + tuning.first_spread * self._draw(), 0, 1)
        self._fill = np.where(self._free, spread, held).astype(np.float32)
        self._velocity, self._total = np.zeros(count, np.float32), float(self._fill.sum())
        self._variance = max(1e-3, share * (1 - share))
        self._terms = [
            _Lagrangian(problem, exchange, i, tuning, self._variance, steps) for i in exchange.subarrays
        ]
        self._share = 1 / sum(term.is_judged for term in self._terms)
        self.samples = sum(one.gain.size for term in self._terms for one in term.constraints.samples)
        gains = self._terms[0].constraints.samples[0].gain
        self._penalty, self._price = tuning.first_penalty * float(np.mean(gains**2)) + 1e-5, 0.0
        """The weight of the concave penalty, and the multiplier of the number of elements."""
        self._kept: dict[tuple[float, ...], Assignment] = {}
        self._clashes = problem.feasible_set.clashes_of(exchange.pair[0], exchange.pair[0])
        self._rivals = np.bincount(self._clashes.ravel()).max(initial=1)

    def _tied(self, values: NDArray, scale: float = 1.0) -> NDArray:
        """Projected onto the fills that are equal within each unit."""
        if (units := self.exchange.units).shape[1] > 1:
            values = values.copy()
            values[units] = scale * values[units].mean(axis=1, keepdims=True)
        return values

    def _draw(self) -> NDArray:
        start = self._rng.integers(len(self._free) + _NOISE)
        return self._tied(
            self._noise[start : start + len(self._free)], math.sqrt(self.exchange.units.shape[1])
        )

    def _gradient(self, progress: float) -> NDArray:
        # A short run must reach the limit on the width sooner, but not so fast that it oscillates.
        width_rate = min(0.15, max(self.tuning.width_rate, 150 / self.steps))
        rounding = self.tuning.anticipation * progress
        gained, *lost = (term.gradient(self._fill, rounding, self._share, width_rate) for term in self._terms)
        if len(self._clashes):
            first, last = self.tuning.crowding
            weight = first * (last / first) ** progress / self._rivals
            packing.crowding(self._fill, self._clashes, weight, gained)
        return self._tied(gained - lost[0] if lost else gained)

    def advance(self, steps: int, is_stopped: Callable[[], bool]) -> None:
        tuning, count = self.tuning, len(self._fill)
        first, last = tuning.first_softness**tuning.curve, tuning.last_softness**tuning.curve
        rate = max(tuning.penalty_rate, 5 / self.steps)  # so that even a short run can raise it a hundredfold
        for _ in range(min(steps, self.steps - self.done)):
            if is_stopped():
                return
            progress, surplus = self.done / self.steps, (self._total - self._k) / count
            gradient = self._gradient(progress)
            self._price += tuning.count_rate * surplus
            noise = tuning.first_noise + progress * (tuning.last_noise - tuning.first_noise)
            settings = np.array(
                [1 - tuning.friction, self._penalty, noise, self._price + surplus, tuning.step], np.float32
            )
            self._total, softness = kernels.move(
                self._fill, self._velocity, gradient, self._free, self._draw(), settings
            )
            softness /= 4 * self._variance * count
            wanted = (first + progress * (last - first)) ** (1 / tuning.curve)
            # Above the upper bound the penalty would outweigh any gradient, and from 0 it could not grow.
            self._penalty = min(
                0.6, max(1e-6, self._penalty * math.exp(rate * min(1.0, softness / wanted - 1)))
            )
            self.done += 1
            # Successive roundings are much alike, and each costs an FFT.
            if (softness < tuning.rounding_from and self.done % 5 == 0) or self.done == self.steps:
                self._keep(self._fill - tuning.tie_break * gradient)

    def _keep(self, keys: NDArray) -> None:
        exchange = self.exchange
        on = exchange.rounded(keys[exchange.units[:, 0]], int(exchange.on.sum()))
        if on.sum() < exchange.on.sum():
            return
        owners = exchange.layout(on)
        fill = (owners == exchange.pair[0]).astype(np.float32)
        levels, breaches, widths = zip(
            *(term.constraints.measured(term.weights(fill)) for term in self._terms), strict=True
        )
        judged = [level for level, term in zip(levels, self._terms, strict=True) if term.is_judged]
        self._kept[max(0, *widths), max(0.95, *breaches), float(self.problem.combine(judged))] = owners
        if len(self._kept) > _KEPT:
            del self._kept[max(self._kept)]

    def best_layouts(self) -> list[Assignment]:
        """The best first, as far as the samples can tell."""
        return [self._kept[score] for score in sorted(self._kept)]
