"""What each constant of the relaxation is worth: runs of one length, with that constant alone changed."""

import math
from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.design_steps.problems import problem_of
from adsrepo.arrays.design_steps.task import DesignTask
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.refinement.relaxation import Run, Tuning
from benchmarks.measure import Row

CASES = [("24x24", 254, None), ("50x50", 1000, None), ("32x32", 512, 45), ("700", 350, None)]
STEPS, SEEDS = 2700, range(3)


def _level_db(problem: Problem, k: int, seed: int, tuning: Tuning) -> float:
    """A run that ends with too wide a beam counts as a filled aperture's first sidelobe."""
    start = np.where(np.arange(problem.feasible_set.aperture.count) < k, 0, EMPTY).astype(np.int8)
    run = Run(problem, Exchange(problem.feasible_set, start, problem.pairs[0]), STEPS, seed, tuning)
    run.advance(STEPS, lambda: False)
    return min(-13.26, 10 * math.log10(min(map(problem.cost, run.best_layouts()[:4]))))


def rows() -> Iterator[Row]:
    each = [
        (DesignTask.of(Spec.read({"shape": shape, "scan_range": most or 0, "refine": True})), k)
        for shape, k, most in CASES
    ]
    problems = [(problem_of(one), k) for one, k in each]

    def mean_db(tuning: Tuning) -> float:
        return float(np.mean([_level_db(*case, seed, tuning) for case in problems for seed in SEEDS]))

    ours = mean_db(Tuning())
    for name, value in ((field.name, getattr(Tuning, field.name)) for field in fields(Tuning)):
        low, high = (mean_db(replace(Tuning(), **{name: value * factor})) for factor in (1 / 4, 4))
        theirs = f"a quarter: {low:.2f} dB; four times: {high:.2f} dB"
        yield Row(
            f"`{name}` = {value:g}", f"{ours:.2f} dB", theirs, f"{ours - low:+.2f} dB, {ours - high:+.2f} dB"
        )
