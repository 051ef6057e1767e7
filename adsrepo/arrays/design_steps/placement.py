"""Choosing the layout: the best multiple and shift of the sets, or the ones that the user names."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adsrepo import limits
from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.design_steps import room
from adsrepo.arrays.design_steps.start import Start
from adsrepo.arrays.measuring import checks, notes
from adsrepo.arrays.physics.coupling.dipoles import Dipoles, check_apart, check_count
from adsrepo.arrays.physics.coupling.scattering import Scattering
from adsrepo.arrays.preparation.given_sets import Supply
from adsrepo.arrays.preparation.specification import Specification
from adsrepo.arrays.results.design import Tradeoff, Wrapping
from adsrepo.arrays.results.placement import placement_of
from adsrepo.arrays.spec.arrays import DesignOptions
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.arrays.synthesis.ranking import balance, shifts
from adsrepo.arrays.synthesis.ranking.best import WORK, Ranking, best_layout
from adsrepo.arrays.synthesis.ranking.branch_and_bound import Choice
from adsrepo.errors import InputError, excerpt
from adsrepo.sets.automorphisms import identity, is_automorphism, multiplied
from adsrepo.sets.results.record import subset_of
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset
from adsrepo.units import Amounts

_BEFORE_REFINING = 12
"""The time is better spent on refining, so ranking then gets so small a part of its usual work."""


def _whole_numbers(value: Amounts, name: str, count: int) -> list[int]:
    parts = value.split(",") if isinstance(value, str) else np.ravel(np.array(value, object)).tolist()
    numbers = [limits.real_number(part, name, -1e9, 1e9) for part in parts]
    if len(numbers) != count or any(number % 1 for number in numbers):
        need = "one whole number on a line" if count == 1 else f"{count} whole numbers with commas on a plane"
        raise InputError(f"{name} takes {need}, not {excerpt(value)}")
    return [int(number) for number in numbers]


def _pinned(shape: Shape, options: DesignOptions) -> Choice | None:
    if options.shift is None and options.multiplier is None:
        return None
    automorphism, axes = identity(shape), len(shape.sides)
    if options.multiplier is not None:
        automorphism[: axes**2] = _whole_numbers(options.multiplier, "--multiplier", axes**2)
        automorphism %= [shape.p, shape.p, shape.q, shape.q]
        if not is_automorphism(shape, automorphism):
            raise InputError(f"--multiplier {excerpt(options.multiplier)} is not invertible on {shape}")
    x, y = [*([0] if options.shift is None else _whole_numbers(options.shift, "--shift", axes)), 0][:2]
    return Choice(0.0, 0, automorphism, int(shape.index(x, y)))


def work_for(options: DesignOptions) -> int:
    return WORK // _BEFORE_REFINING if options.refine else WORK


def _chosen(sets: list[Subset], problem: Problem, options: DesignOptions) -> tuple[Ranking, Problem]:
    pinned, variants = _pinned(sets[0].shape, options), options.variants
    work = work_for(options)
    if pinned:
        sets, variants = [pinned.layout(sets)], "none"

    def rank(problem: Problem) -> tuple[Ranking, Problem]:
        if options.balance:
            return balance.balanced(sets, problem, variants, work)
        return best_layout(sets, problem, variants, work), problem

    found, settled = rank(problem.unlimited)
    settled = replace(settled, feasible_set=problem.feasible_set)
    # Refinement starts within its limit on the beamwidth, if some layout is.
    if (
        problem.feasible_set.max_broadening
        and settled.cost(problem.laid(found.leaders[0].layout(sets))) == math.inf
    ):
        narrow, other = rank(problem)
        if other.cost(problem.laid(narrow.leaders[0].layout(sets))) < math.inf:
            found, settled = narrow, other
    return replace(found, leaders=[pinned]) if pinned else found, settled


def check_layouts(problem: Problem, wanted: Specification, counts: Sequence[int]) -> None:
    """Whether the errors, the solver and the model of the coupling suit every layout that may be tried."""
    options, elements = wanted.options, sum(counts)
    coupling, aperture = problem.array.subarrays[0].coupling, problem.feasible_set.aperture
    is_pinned = options.variants == "none" or options.shift is not None or options.multiplier is not None
    is_fixed = is_pinned and not options.refine
    if isinstance(coupling, Dipoles):
        if not is_fixed:
            check_apart(
                aperture.positions(aperture.slots),
                coupling.share(problem.array.subarrays[0].wave.frequency_hz),
            )
        check_count(elements)
    elif isinstance(coupling, Scattering) and coupling.count != aperture.count and not is_fixed:
        raise InputError(
            f"{coupling.label} has {coupling.count} ports; to rank or refine it needs one for each of the "
            f"{aperture.count} slots. With one for each element, use `analyze`"
        )
    checks.check(wanted.setup.conditions, options.solver, counts)


def _wrapping(problem: Problem, subset: Subset, owners: Assignment) -> Wrapping | None:
    if not (wrap := laying.wrap_for(problem.feasible_set, subset.shape)):
        return None
    flips = int(np.count_nonzero((owners == 0) != subset.mask[wrap.residues]))
    return Wrapping(wrap.r, wrap.met_once / max(subset.shape.n, len(owners)), flips)


def started(supply: Supply, problem: Problem, wanted: Specification) -> Start:
    sets = [subset_of(record) for record in supply.records]
    # A layout would leave its outline.
    can_shift = (wanted.aperture.is_full or sets[0].shape.is_line) and not wanted.options.best
    options = wanted.options if can_shift else replace(wanted.options, variants="none")
    counts = [int(np.count_nonzero(problem.laid(sets[0]) == i)) for i in range(len(problem.conditions))]
    check_layouts(problem, replace(wanted, options=options), counts)
    found, flat = _chosen(sets, problem.flat, options)
    choice, tradeoff, problem = found.leaders[0], None, replace(problem, array=flat.array)
    owners = problem.laid(subset := choice.layout(sets))
    if problem.is_shared and can_shift:
        multiple = multiplied(sets[choice.set_index], choice.automorphism)
        tradeoff = Tradeoff(*shifts.every_shift_db(multiple, flat, hurried=options.refine))
    return Start(
        supply,
        problem,
        owners,
        supply.records[choice.set_index],
        placement_of(subset.shape, choice.automorphism, choice.shift, found.ranked, found.total),
        options.variants,
        problem.slides,
        tradeoff,
        None if options.best else _wrapping(problem, subset, owners),
        room.mending(problem.feasible_set, subset, owners) if problem.feasible_set.needs_repair else None,
        notes=(notes.GRATING_LIMITED,) * found.grating_limited,
    )
