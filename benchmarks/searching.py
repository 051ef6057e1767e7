"""The search for sets, beside a textbook genetic algorithm (GA) and beside tabu search alone.

adsrepo's figure is the median over five seeds, and its searches do not use the sets of the catalogue.
"""

import math
import random
import statistics
import time
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from deap import algorithms, base, tools

import adsrepo
from adsrepo.runtime.budget import Budget
from adsrepo.runtime.evolution import Cost
from adsrepo.runtime.threads import Workers
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner
from adsrepo.sets.search.genetic import SetProblem
from adsrepo.sets.search.strategy import task_ns
from adsrepo.sets.shape import Shape
from benchmarks.measure import Row, format_ratio, speedup_row, time_call

SEEDS = range(5)
EASY_CELLS = [(30, 15), (33, 16)]
"""Pairs of N and K that are small enough for the textbook GA to have a chance."""
HARD_CELLS: list[tuple[int | str, int]] = [
    (46, 23),
    (48, 24),
    (50, 25),
    (52, 26),
    (60, 15),
    (91, 34),
    (111, 38),
    (123, 53),
    (133, 33),
    ("6x6", 15),
]
LARGE_CELLS = [(100, 50), (200, 100), (500, 250)]
"""For these, the rows give the defect that a search reaches in a fixed time."""

SECONDS = 10
HARD_SECONDS = 30
HARD_BASELINE_SECONDS = 5
GENETIC_SECONDS = 2

_POPULATION = 200
_TOURNAMENT_SIZE = 3
_CROSSOVER_RATE = 0.7
_MUTATION_RATE = 0.4
_PENALTY_PER_ELEMENT = 2
"""The textbook GA pays this for each element more or fewer than K."""
_RESTARTS_AT_ONCE = 8
_LATE_GENERATION = 100
"""By this generation, the local searches of the genetic method have their full length."""


class TextbookResult(NamedTuple):
    """How long the textbook GA ran, and the lowest defect that it met among the sets of K elements."""

    seconds: float
    defect: float


class _BitString(list):
    """An individual of the textbook GA, with a bit for each slot."""

    def __init__(self, bits: list[int]) -> None:
        super().__init__(bits)
        self.fitness = Cost()


def _defect(bits: _BitString, cell: Cell) -> float:
    """Return the defect of a bit string, from its autocorrelation by NumPy's FFT."""
    sides = cell.shape.sides
    power = abs(np.fft.rfftn(np.reshape(bits, sides))) ** 2
    autocorrelation = np.fft.irfftn(power, sides, range(len(sides)))
    excess = np.rint(autocorrelation).ravel()[1:] - cell.lambda_
    return float(excess @ (excess - 1)) / 2


def run_textbook_ga(cell: Cell, seed: int, max_seconds: float) -> TextbookResult:
    """Run DEAP's simple GA on bit strings, until it finds an exact set or the time ends."""
    random.seed(seed)
    began = time.perf_counter()
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=2 / cell.n)
    fill = cell.k / cell.n
    population = [
        _BitString([int(random.random() < fill) for _ in range(cell.n)]) for _ in range(_POPULATION)
    ]

    best_defect = math.inf
    while best_defect != 0 and time.perf_counter() - began < max_seconds:
        for bits in population:
            if bits.fitness.valid:
                continue
            defect = _defect(bits, cell)
            count_error = abs(sum(bits) - cell.k)
            bits.fitness.values = (defect + _PENALTY_PER_ELEMENT * count_error,)
            if count_error == 0:
                best_defect = min(best_defect, defect)
        parents = tools.selTournament(population, _POPULATION, _TOURNAMENT_SIZE)
        population = algorithms.varAnd(parents, toolbox, _CROSSOVER_RATE, _MUTATION_RATE)
    return TextbookResult(time.perf_counter() - began, best_defect)


def _run_tabu_restarts(cell: Cell, seed: int, seconds: float) -> float:
    """Return the lowest defect that adsrepo's tabu search reaches from random sets, on all cores."""
    problem = SetProblem(cell)
    problem.task_ns = task_ns(_LATE_GENERATION)
    rng = np.random.default_rng(seed)
    budget = Budget(seconds)
    best_defect = math.inf
    with Workers() as workers:
        while not budget.out_of_time:
            tasks = [
                partial(problem.improve, problem.create(rng), int(rng.integers(2**31)))
                for _ in range(_RESTARTS_AT_ONCE)
            ]
            for _, defect in workers.run(tasks):
                best_defect = min(best_defect, defect)
    return best_defect


def _easy_row(n: int, k: int) -> Row:
    """Compare the median times to an exact set. The bare search is timed, without the catalogue."""
    cell = Cell(Shape(n), k)
    seconds = statistics.median(
        time_call(partial(runner.run, cell, Budget(SECONDS), seed=seed)) for seed in SEEDS
    )
    baseline_seconds = statistics.median(run_textbook_ga(cell, seed, SECONDS).seconds for seed in SEEDS)
    stopped = baseline_seconds >= SECONDS
    name = "textbook GA, stopped unfinished" if stopped else "textbook GA"
    return speedup_row(f"An exact ({n},{k})", seconds, name, baseline_seconds, stopped=stopped)


def _hard_row(shape: int | str, k: int) -> Row:
    """Compare the median time to an exact set with one short run of the textbook GA."""
    results = [adsrepo.search(shape, k, fresh=True, seed=seed, time=HARD_SECONDS) for seed in SEEDS]
    seconds = statistics.median(result.seconds if result.status == "yes" else math.inf for result in results)
    baseline = run_textbook_ga(Cell(Shape.parse(shape), k), 0, HARD_BASELINE_SECONDS)
    stopped = baseline.defect != 0
    name = f"textbook GA, still at defect {baseline.defect:.0f}" if stopped else "textbook GA"
    return speedup_row(f"An exact ({shape},{k})", seconds, name, baseline.seconds, stopped=stopped)


def _defect_row(what: str, defect: float, baseline_name: str, baseline_defect: float) -> Row:
    ratio = format_ratio(defect / baseline_defect) if baseline_defect else "-"
    return Row(what, f"{defect:.0f}", f"{baseline_name}: {baseline_defect:.0f}", ratio)


def _large_rows(n: int, k: int) -> Iterator[Row]:
    """Compare the whole search with the textbook GA, and the genetic method with its local search alone."""
    cell = Cell(Shape(n), k)
    defect = statistics.median(
        adsrepo.search(n, k, fresh=True, seed=seed, time=SECONDS).set.defect for seed in SEEDS
    )
    textbook_defect = run_textbook_ga(cell, 0, SECONDS).defect
    yield _defect_row(f"Defect of ({n},{k}) after {SECONDS} s", defect, "textbook GA", textbook_defect)

    genetic_defect = statistics.median(
        runner.run(cell, Budget(GENETIC_SECONDS), method="genetic", seed=seed).best.defect for seed in SEEDS
    )
    tabu_defect = statistics.median(_run_tabu_restarts(cell, seed, GENETIC_SECONDS) for seed in SEEDS)
    what = f"Defect of ({n},{k}) after {GENETIC_SECONDS} s of `genetic`"
    yield _defect_row(what, genetic_defect, "tabu restarts alone", tabu_defect)


def _cores_row() -> Row:
    def search(jobs: int | None) -> None:
        runner.run(Cell(Shape(200), 100), Budget(generations=40), method="genetic", jobs=jobs)

    one_core = time_call(partial(search, jobs=1))
    all_cores = time_call(partial(search, jobs=None))
    return speedup_row("40 generations of `genetic` on (200,100), all cores", all_cores, "one core", one_core)


def rows() -> Iterator[Row]:
    """Yield the times to exact sets, the defects of large sets, and the gain from using all cores."""
    adsrepo.search(60, 29, generations=3, fresh=True)  # This loads the kernels.
    for n, k in EASY_CELLS:
        yield _easy_row(n, k)
    for shape, k in HARD_CELLS:
        yield _hard_row(shape, k)
    for n, k in LARGE_CELLS:
        yield from _large_rows(n, k)
    yield _cores_row()
