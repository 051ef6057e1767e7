"""The layout that a design starts from, and the plain design that an optimised one may not lose to."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from adsrepo.arrays.constraints import element_sizes
from adsrepo.arrays.constraints.beamwidth import Beamwidth
from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.design_steps import best, placement
from adsrepo.arrays.design_steps.problems import problem_of
from adsrepo.arrays.design_steps.start import Start
from adsrepo.arrays.design_steps.supply import CAREFUL_UP_TO, supplied
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.errors import InputError

_RANKING_MAY_GAIN = 1.6
"""As a power ratio, 2 dB. Over varied apertures and rules, full ranking beat the quick by 1.2 dB at most."""
_RANDOM_LAYOUTS, _A_SET_MAY_GAIN = 6, 3.2
"""As a power ratio, 5 dB. The same plain designs beat the best of so many random ones by 3.6 dB at most."""


def _placed(spec: Specification) -> Start:
    problem = problem_of(spec)
    if spec.counts:
        from adsrepo.arrays.design_steps import partition

        return partition.started(problem, spec)
    supply, problem = best.supplied(problem, spec) if spec.options.best else supplied(problem, spec)
    return placement.started(supply, problem, spec)


def start_of(spec: Specification) -> Start:
    """Return the best layout that the sets or the catalogue give.

    Built-in elements keep clear of each other where the counts allow that. Where they do not, the layout
    is made without regard to their size, and fails that check.
    """
    options = spec.options
    can_leave_slots = not (options.interleave or options.free_positions or spec.required.tile)
    if can_leave_slots and (rule := element_sizes.rule_for(spec.setup.array.subarrays)):
        with suppress(InputError):
            return _placed(replace(spec, rules=(*spec.rules, rule)))
    return _placed(spec)


def _plain_start(spec: Specification, *, quickly: bool = False) -> Start:
    """Return what the design would be if it were not optimised. `quickly` ranks as before a refinement."""
    options = replace(spec.options, best=False, refine=quickly)
    rules = tuple(rule for rule in spec.rules if not isinstance(rule, Beamwidth))
    return start_of(replace(spec, options=options, rules=rules))


def with_room_for_taper(spec: Specification) -> Specification:
    """Raise the default limit on the width to that of the plain design, where a taper widens its beam."""
    if not (spec.setup.array.taper and spec.max_broadening) or spec.options.max_broadening is not None:
        return spec
    plain = _plain_start(spec)
    needed = max(evaluation.broadening or 0 for evaluation in plain.problem.evaluated(plain.assignment))
    if needed <= spec.max_broadening:
        return spec
    widest = math.ceil(needed * 100) / 100
    rules = tuple(Beamwidth(widest) if isinstance(rule, Beamwidth) else rule for rule in spec.rules)
    note = f"The taper widens the beam by itself, so the limit on the broadening is {widest:g}."
    options = replace(spec.options, max_broadening=widest)
    return replace(spec, options=options, rules=rules, notes=(*spec.notes, note))


def has_plain_rival(spec: Specification, start: Start) -> bool:
    """Whether there is a plain design to compare with. A PSL to reach, a mask and a null have none."""
    has_limits = any(required.mask or required.nulls for required in spec.setup.required)
    stored = start.supply.layout
    # A user's refinement may have started anywhere. Other stored layouts are a cell's best, or were compared.
    is_trusted = bool(stored and stored.source.get("method") in ("exhaustive", "campaign", "adapt"))
    return spec.goal is None and not has_limits and not is_trusted


def _is_far_ahead_of_chance(problem: Problem, cost: float) -> bool:
    """Whether a cost is so far below those of random layouts that no set's layout comes near it."""
    if problem.array.taper:  # a taper leaves so few elements that count that luck can gain more
        return False
    keys = np.random.default_rng(0).random((_RANDOM_LAYOUTS, problem.feasible_set.aperture.count))
    costs = (problem.unlimited.cost(laying.by_keys(problem.feasible_set, row)) for row in keys)
    return all(cost * _A_SET_MAY_GAIN < random_cost for random_cost in costs)


def better_plain_start(
    spec: Specification, start: Start, problem: Problem, owners: Assignment
) -> Start | None:
    """Return the plain design's layout, if it meets the requirements and beats the optimised `owners`.

    Ranking in full takes seconds, which an optimiser uses better. So that is done only if the optimiser has
    not left random layouts, or a quickly ranked one, far behind.
    """
    if not has_plain_rival(spec, start):
        return None
    cost = problem.cost(owners)
    quick = start
    if spec.options.best:
        if _is_far_ahead_of_chance(problem, cost):
            return None
        spec = replace(spec, count=replace(spec.count, k=int(np.count_nonzero(owners == 0)), fill=None))
        quick = _plain_start(spec, quickly=True)
    if cost * _RANKING_MAY_GAIN < problem.unlimited.cost(quick.assignment):
        return None
    is_complete = quick.placement.ranked >= quick.placement.total and spec.aperture.count <= CAREFUL_UP_TO
    plain = quick if is_complete else _plain_start(spec)
    return plain if problem.cost(plain.assignment) < cost * (1 - 1e-6) else None
