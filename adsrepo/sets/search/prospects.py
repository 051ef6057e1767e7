"""How likely a lane is to decide a cell, and how soon. These only order the work of a campaign.

The constants are fits to campaigns on lines up to 200. `benchmarks/campaigning.py` compares what they
predict with what a campaign finds.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from adsrepo.sets.automorphisms import automorphism_count, primes_of
from adsrepo.sets.cell import Cell
from adsrepo.sets.search.exhaustive.method import log_classes
from adsrepo.sets.search.exhaustive.plan import method_for
from adsrepo.sets.shape import Shape, coprime_part

_OVERHEAD = 0.01
"""The seconds that any attempt costs."""


def _log_logistic(x: float) -> float:
    return -math.log1p(math.exp(-x)) if x > -30 else x


@dataclass(frozen=True)
class Prospect:
    log_chance: float
    """That the lane can decide the cell at all."""
    log_seconds: float
    """The median time that it then takes."""
    spread: float
    """The scale of the logistic law of the log of that time."""

    def _log_by(self, seconds: float) -> float:
        return self.log_chance + _log_logistic((math.log(seconds + 1e-9) - self.log_seconds) / self.spread)

    def hazard(self, seconds: float) -> float:
        """The rate of deciding the cell, summed over so much time in which it stayed open."""
        return -math.log(1 + 1e-6 - math.exp(self._log_by(seconds)))

    def promise(self, spent: float) -> float:
        """The log of the decisions in a second, over the next stretch of work that is worth beginning."""
        until = max(3 * spent, math.exp(min(self.log_seconds, 200)) / 3, _OVERHEAD) + _OVERHEAD
        before, after = self._log_by(spent), self._log_by(until)
        gained = after + math.log(1e-12 - math.expm1(before - after))
        return gained + self.hazard(spent) - math.log(until - spent)


def _log_choose(total: float, part: float) -> float:
    return math.lgamma(total + 1) - math.lgamma(part + 1) - math.lgamma(total - part + 1)


def rarity(cell: Cell) -> float:
    """Minus the log of the chance that a random set is exact.

    It takes the autocorrelations for independent binomial counts with a known sum. In a sparse set they
    are far from independent, as a - b = c - d brings a - c = b - d with it; the last factor allows for that.
    """
    pairs, mean = (cell.n - 1) / 2, cell.k * (cell.k - 1) / (cell.n - 1)
    miss = (1 - cell.k / cell.n) ** 2
    trials = max(mean / (1 - miss), cell.lambda_ + 1)
    low, high = (
        _log_choose(trials, count) + count * math.log(1 - miss) + (trials - count) * math.log(miss)
        for count in (cell.lambda_, cell.lambda_ + 1)
    )
    share = _log_choose(pairs, cell.t / 2) + cell.t / 2 * low + (pairs - cell.t / 2) * high
    independent = -share - math.log(1 + 2 * math.pi * pairs * mean * miss) / 2
    return max(0.0, independent) * max(0.6, 1.12 - 0.024 * cell.n / cell.k)


def log_solutions(cell: Cell) -> float:
    """The log of the expected number of classes of exact sets."""
    return log_classes(cell) - rarity(cell)


@lru_cache(maxsize=4096)
def _multiplier_orders(shape: Shape) -> list[tuple[int, int]]:
    """Each odd prime order, with about the fewest slots that such a multiplier fixes."""
    orders = [order for order in primes_of(automorphism_count(shape)) if order > 2]
    moved = ([p for p in primes_of(shape.n) if (p * p if shape.q % p == 0 else p) % h == 1] for h in orders)
    return [(h, coprime_part(shape.n, math.prod(own))) for h, own in zip(orders, moved, strict=True)]


def _of_orbits(cell: Cell) -> Prospect:
    """A multiplier of order h takes the h-th root of both the number of sets and their rarity."""
    solutions = min(0.0, log_solutions(cell))
    chances = [
        solutions / order - math.log(5 * fixed)
        for order, fixed in _multiplier_orders(cell.shape)
        if cell.k % order <= fixed
    ]
    return Prospect(max([solutions / 2 - 4, *chances]), math.log(0.05), 0.8)


def of(cell: Cell, lane: str) -> Prospect:
    if lane == "orbit":
        return _of_orbits(cell)
    if lane == "exhaustive":
        return Prospect(0.0, math.log(_OVERHEAD + method_for(cell).seconds(cell)), 1.5)
    return Prospect(_log_logistic((log_solutions(cell) - 2.1) / 0.6), 0.5 * (rarity(cell) - 35.3), 0.8)
