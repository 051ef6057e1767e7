"""The tables that `coupled_tabu` works on, from a problem's directions and its coupling."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.physics.coupling.dipoles import Dipoles, impedances
from adsrepo.arrays.synthesis.problem import directions
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement import coupled_tabu
from adsrepo.arrays.synthesis.refinement.coupled_tabu import Aim, Moves, Swept
from adsrepo.vectors import Flags, Floats

_OVERSAMPLING = {True: 7, False: 4}
"""Samples to a lobe on a line and on a plane: few, since each has an entry for every slot."""
_MOST_ENTRIES = 12_000_000
"""In the table of each slot's field in each direction, which every swap rewrites: about 100 MB."""
_WORK, _LEAST_STEPS, _STEPS_FOR_A_UNIT = 200_000_000, 12, 40
"""As in `tabu_search`, in entries of that table."""


def applies(problem: Problem) -> bool:
    """A swap must be of single slots, to be of rank two."""
    aperture, top = problem.feasible_set.aperture, problem.conditions[0].ratios[1]
    lobes = math.prod(2 * length for length in aperture.lengths if length) * top
    count = lobes * (_OVERSAMPLING[True] if aperture.is_line else _OVERSAMPLING[False] * math.pi)
    return problem.is_coupled and not problem.feasible_set.ties and count * aperture.count <= _MOST_ENTRIES


def _split(values: NDArray) -> NDArray:
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=-2), np.float32)


class _Cases(NamedTuple):
    """Each is a beam of one of the subarrays of an exchange."""

    subarrays: NDArray
    volts: NDArray
    """For each slot and case."""
    directions: Floats
    phasors: NDArray
    """For each slot and direction."""
    bins: Floats
    aim: Aim
    limits: NDArray


class CoupledSearch:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._subarray = problem, problem.array.subarrays[0]
        self._places, coupling = self._subarray.layout.positions, self._subarray.coupling
        self._matrix = None
        """Where an empty slot has no element to scatter, the impedances of all that it could have."""
        if isinstance(coupling, Dipoles):
            self._matrix = impedances(
                self._places, coupling.share(self._subarray.wave.frequency_hz)
            ) + coupling.ohms * np.eye(len(self._places))
        self.cases, self._embedded = cache(self._cases), lru_cache(maxsize=1)(self._embedded_patterns)
        count, size = self.cases(problem.pairs[0]).bins.shape
        # Pricing the pairs costs as much as 60 rows of the table, and further cases share the rows.
        steps = _WORK // (size * (len(self._places) + 60) * count**0.7)
        self.steps = int(max(_LEAST_STEPS, min(_STEPS_FOR_A_UNIT * len(self._places), steps)))

    def _cases(self, pair: tuple[int, int]) -> _Cases:
        problem, aperture = self.problem, self._subarray.aperture
        subarrays, beams, gains, widths, every = list[int](), list[Floats](), [], [], list[Floats]()
        for i in (owner for owner in pair if owner != EMPTY):
            sky = directions.sky(problem.objectives[i], _OVERSAMPLING[aperture.is_line])
            if not every or not np.array_equal(every[0], sky.directions):
                at, every = sum(map(len, every)), [*every, sky.directions]
            else:
                at = 0
            rays = directions.half_power_offsets(problem.objectives[i], problem.feasible_set.max_broadening)
            widths += [(len(beams), sky.beams[0] + ray, sky.beams[0] - ray) for ray in rays if ray.any()]
            gains += [
                (at, rows * (i in problem.judged)) for rows in np.stack([sky.weights, sky.limits], axis=1)
            ]
            subarrays, beams = subarrays + [i] * len(sky.beams), [*beams, *sky.beams]
        peaks = sum(map(len, every)) + np.arange(len(beams))
        table = np.vstack([*every, *beams, *(side for _, *sides in widths for side in sides)])
        padded = [np.pad(rows, ((0, 0), (at, len(table) - at - rows.shape[1]))) for at, rows in gains]
        weights, limits = np.stack(padded, axis=1).astype(np.float32)
        cuts = [(case, peaks[-1] + 1 + 2 * n, peaks[-1] + 2 + 2 * n) for n, (case, *_) in enumerate(widths)]
        bins = np.linalg.norm((table - np.array(beams)[:, None]) * aperture.lengths, axis=2)
        bins[[bool(problem.objectives[i].main_lobe) for i in subarrays]] = np.inf
        volts = self._subarray.layout.weights[:, None] * np.exp(
            -2j * np.pi * self._places @ np.transpose(beams)
        )
        phasors = np.exp(2j * np.pi * self._places @ table.T).astype(np.complex64)
        aim = Aim(weights, peaks, np.array(cuts, np.int64).reshape(-1, 3))
        return _Cases(np.array(subarrays), volts, table, phasors, bins, aim, limits)

    def _embedded_patterns(self, pair: tuple[int, int], present: bytes) -> NDArray:
        ports, rows, antenna = np.frombuffer(present, bool), self.cases(pair).phasors.copy(), self._subarray
        assert antenna.coupling
        each = np.eye(int(ports.sum()), dtype=complex)
        rows[ports] = (
            antenna.coupling.currents(self._places[ports], each, antenna.wave.frequency_hz).T @ rows[ports]
        )
        return rows

    def swept(self, exchange: Exchange) -> Swept:
        cases, owners, on = self.cases(exchange.pair), exchange.assignment, exchange.assignment != EMPTY
        if self._matrix is None or EMPTY not in exchange.pair:  # no port comes or goes, so patterns just add
            rows = self._embedded(exchange.pair, (on | (self._matrix is None)).tobytes())
            fields = (cases.volts * (owners[:, None] == cases.subarrays)).T @ rows
            matrix = np.diag(np.where(owners == exchange.pair[0], -1, 1) + 0j)
            feeds = cases.volts * np.where(cases.subarrays == exchange.pair[0], 1, -1)
            return Swept(matrix, _split(rows), feeds, _split(fields))
        rows, feeds = cases.phasors.copy(), cases.volts * np.isin(owners, exchange.pair)[:, None]
        matrix, inside, across = self._matrix.copy(), np.ix_(on, on), np.ix_(~on, on)
        inverse = np.linalg.inv(matrix[inside])
        through = matrix[across] @ inverse
        fields = (inverse @ feeds[on]).T @ rows[on]
        for part in (rows, feeds):
            part[~on] -= through.astype(part.dtype) @ part[on]
            part[on] = inverse.astype(part.dtype) @ part[on]
        matrix[np.ix_(~on, ~on)] -= through @ matrix[across].T
        matrix[inside], matrix[across], matrix[np.ix_(on, ~on)] = -inverse, through, through.T
        return Swept(matrix, _split(rows), feeds, _split(fields))

    def run(self, exchange: Exchange, radius: float, seed: int, aim: float = 0.0) -> Flags:
        cases, on = self.cases(exchange.pair), exchange.on.copy()
        # The weights rise over about one sample, so that the cost is continuous in the radius.
        gains = cases.aim.gains * np.clip((cases.bins - radius) * 6 + 0.5, 0, 1)
        gains = np.maximum(gains, aim * cases.limits).astype(np.float32)
        moves = Moves(exchange.units[:, 0].copy(), exchange.rivals, exchange.rivals_from)
        coupled_tabu.search(
            self.swept(exchange), cases.aim._replace(gains=gains), moves, on, self.steps, seed
        )
        return on
