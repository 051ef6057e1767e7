"""The search, fresh and as the median of five seeds, beside a textbook GA and beside tabu search alone."""

import math
import random
import statistics
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from deap import algorithms, base, tools

import adsrepo
from adsrepo.runtime.evolution import Cost
from adsrepo.runtime.running import Budget, Workers
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import runner
from adsrepo.sets.search.genetic import SetProblem
from adsrepo.sets.search.strategy import task_ns
from adsrepo.sets.shape import Shape
from benchmarks.measure import Row, faster, seconds, times

SEEDS = range(5)
EXACT: list[tuple[int | str, int]] = [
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
NEAR = [(100, 50), (200, 100), (500, 250)]


class _Bits(list):
    def __init__(self, bits: list[int]) -> None:
        super().__init__(bits)
        self.fitness = Cost()


def textbook(cell: Cell, seed: int, limit: float) -> tuple[float, float]:
    """(seconds, defect) of DEAP's simple GA on bit strings, with a NumPy fitness and a penalty on K."""
    random.seed(seed)
    best, began, toolbox = math.inf, time.perf_counter(), base.Toolbox()

    def evaluate(bits: _Bits) -> tuple[float]:
        nonlocal best
        counts = np.fft.irfftn(
            abs(np.fft.rfftn(np.reshape(bits, cell.shape.sides))) ** 2,
            cell.shape.sides,
            range(len(cell.shape.sides)),
        )
        excess = np.rint(counts).ravel()[1:] - cell.lambda_
        defect, surplus = float(excess @ (excess - 1)) / 2, abs(sum(bits) - cell.k)
        best = best if surplus else min(best, defect)
        return (defect + 2 * surplus,)

    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=2 / cell.n)
    population = [_Bits([int(random.random() < cell.k / cell.n) for _ in range(cell.n)]) for _ in range(200)]
    while best and time.perf_counter() - began < limit:
        for bits in population:
            if not bits.fitness.valid:
                bits.fitness.values = evaluate(bits)
        population = algorithms.varAnd(tools.selTournament(population, 200, 3), toolbox, 0.7, 0.4)
    return time.perf_counter() - began, best


def _restarts(cell: Cell, seed: int, limit: float) -> int:
    """The same tabu search on the same cores, each time from a new random set."""
    problem, rng, budget, best = SetProblem(cell), np.random.default_rng(seed), Budget(limit), math.inf
    problem.task_ns = task_ns(100)
    with Workers() as workers:
        while not budget.out_of_time:
            tasks = [
                partial(problem.improve, problem.create(rng), int(rng.integers(2**31))) for _ in range(8)
            ]
            best = min(best, *(defect for _, defect in workers.run(tasks)))
    return int(best)


def rows() -> Iterator[Row]:
    adsrepo.search(60, 29, generations=3, fresh=True)  # loads the kernels
    for n, k in ((30, 15), (33, 16)):
        cell = Cell(Shape(n), k)
        ours = statistics.median(seconds(partial(runner.run, cell, Budget(10), seed=seed)) for seed in SEEDS)
        theirs = statistics.median(textbook(cell, seed, 10)[0] for seed in SEEDS)
        yield faster(
            f"An exact ({n},{k})", ours, "textbook GA" + ", stopped unfinished" * (theirs >= 10), theirs
        )
    for shape, k in EXACT:
        results = [adsrepo.search(shape, k, fresh=True, seed=seed, time=30) for seed in SEEDS]
        ours = statistics.median(result.seconds if result.status == "yes" else math.inf for result in results)
        theirs, defect = textbook(Cell(Shape.parse(shape), k), 0, 5)
        name = f"textbook GA, still at defect {defect:.0f}" if defect else "textbook GA"
        yield faster(f"An exact ({shape},{k})", ours, name, theirs, stopped=bool(defect))
    for n, k in NEAR:
        cell = Cell(Shape(n), k)
        ours = statistics.median(
            adsrepo.search(n, k, fresh=True, seed=seed, time=10).set.defect for seed in SEEDS
        )
        theirs = textbook(cell, 0, 10)[1]
        yield Row(
            f"Defect of ({n},{k}) after 10 s",
            f"{ours:.0f}",
            f"textbook GA: {theirs:.0f}",
            times(ours / theirs),
        )
        ours = statistics.median(
            runner.run(cell, Budget(2), method="genetic", seed=seed).best.defect for seed in SEEDS
        )
        theirs = statistics.median(_restarts(cell, seed, 2) for seed in SEEDS)
        yield Row(
            f"Defect of ({n},{k}) after 2 s of `genetic`",
            f"{ours:.0f}",
            f"tabu restarts alone: {theirs:.0f}",
            times(ours / theirs),
        )
    cell = Cell(Shape(200), 100)
    one, many = (
        seconds(partial(runner.run, cell, Budget(generations=40), method="genetic", jobs=jobs))
        for jobs in (1, None)
    )
    yield faster("40 generations of `genetic` on (200,100), all cores", many, "one core", one)
