"""What each constant of the relaxation is worth: runs of one length, with that constant alone changed."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.design_steps.problems import problem_of
from adsrepo.arrays.design_steps.task import DesignTask
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement.relaxation.run import RelaxationRun, RelaxationTuning
from benchmarks.measure import Row


class Case(NamedTuple):
    """An aperture to thin. A scan range of 0 is a fixed beam."""

    shape: str
    k: int
    scan_range_deg: float


CASES = [Case("24x24", 254, 0), Case("50x50", 1000, 0), Case("32x32", 512, 45), Case("700", 350, 0)]
STEPS = 2700
SEEDS = range(3)

_FILLED_PSL_DB = -13.26
"""The first sidelobe of a filled aperture. A worse run, or one whose beam is too wide, counts as this."""
_LAYOUTS_MEASURED = 4


def _problem_of_case(case: Case) -> Problem:
    spec = Spec.read({"shape": case.shape, "scan_range": case.scan_range_deg, "refine": True})
    return problem_of(DesignTask.of(spec))


def _relaxed_psl_db(problem: Problem, k: int, seed: int, tuning: RelaxationTuning) -> float:
    """Return the PSL that one run of the relaxation reaches."""
    start = np.full(problem.feasible_set.aperture.count, EMPTY, np.int8)
    start[:k] = 0  # The first K slots go to the only subarray.
    exchange = Exchange(problem.feasible_set, start, problem.pairs[0])
    run = RelaxationRun(problem, exchange, STEPS, seed, tuning)
    run.advance(STEPS, lambda: False)
    lowest_cost = min(problem.cost(layout) for layout in run.best_layouts()[:_LAYOUTS_MEASURED])
    return min(_FILLED_PSL_DB, 10 * math.log10(lowest_cost))


def _mean_psl_db(problems: dict[Case, Problem], tuning: RelaxationTuning) -> float:
    """Return the mean PSL over all the cases and seeds."""
    levels_db = []
    for case, problem in problems.items():
        levels_db += [_relaxed_psl_db(problem, case.k, seed, tuning) for seed in SEEDS]
    return statistics.fmean(levels_db)


def rows() -> Iterator[Row]:
    """Yield a row for each constant, which compares its value with a quarter of it and four times it."""
    problems = {case: _problem_of_case(case) for case in CASES}
    default = RelaxationTuning()
    default_db = _mean_psl_db(problems, default)
    for name, value in asdict(default).items():
        quarter_db = _mean_psl_db(problems, replace(default, **{name: value / 4}))
        fourfold_db = _mean_psl_db(problems, replace(default, **{name: value * 4}))
        yield Row(
            f"`{name}` = {value:g}",
            f"{default_db:.2f} dB",
            f"a quarter: {quarter_db:.2f} dB; four times: {fourfold_db:.2f} dB",
            f"{default_db - quarter_db:+.2f} dB, {default_db - fourfold_db:+.2f} dB",
        )
