"""A choice of layout as a value: what is allowed, and what each layout costs."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import Assignment, FeasibleSet
from adsrepo.arrays.evaluation import worst_case
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.criteria.shaped import Shaped
from adsrepo.arrays.evaluation.evaluator import Evaluation, evaluate
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.synthesis.problem import laying
from adsrepo.arrays.synthesis.problem.compromises import COMPROMISES, Compromise
from adsrepo.arrays.synthesis.problem.objective import Objective
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Floats

_FINE = 8
"""Samples to a lobe, where a cost comes from samples: a peak is then missed by about a tenth of a dB."""
_ROUGH = 4
"""Where it only chooses the next move."""
BROKEN = 1e12
"""A layout that breaks a limit costs so many times its quotient, which is more than any other can."""
_SAMPLES_MISS = 1.07
"""Of a limit's quotient over a range or a band."""
_SHOULDER_SLACK = 0.12
"""The share by which the nominal beam keeps under the bound on shoulders, for the sake of the other beams."""


def in_decibels(cost: float) -> str:
    if BROKEN <= cost < math.inf:
        return f"a limit is {10 * math.log10(cost / BROKEN):.2f} dB too high"
    return f"{10 * math.log10(cost):.2f} dB" if 0 < cost < math.inf else ""


@dataclass(frozen=True, eq=False)
class Problem:
    array: Array
    """With each subarray on every usable slot. A layout thins it."""
    conditions: tuple[OperatingConditions, ...]
    criteria: tuple[Criterion, ...]
    feasible_set: FeasibleSet
    compromise: Compromise
    limits: tuple[tuple[Shaped, ...], ...] = ()
    """If any subarray has some: for each, the ceilings that it must meet before a level counts at all."""
    lowest_allowed: float | None = None
    """Where the cost must reach a goal: the lowest power ratio that a cost of 1 allows in any direction."""

    @classmethod
    def of(
        cls,
        hardware: Array,
        duties: Sequence[OperatingConditions],
        ceiling: Criterion,
        rules: Sequence[Constraint] = (),
        compromise: str | None = None,
    ) -> Self:
        space = FeasibleSet.open(hardware.subarrays[0].aperture, len(hardware.subarrays))
        for rule in rules:
            space = rule.applied(space)
        ceilings = (ceiling,) * len(duties)
        return cls(hardware, tuple(duties), ceilings, space, COMPROMISES[compromise or "sum"])

    def radiating(self, hardware: Array) -> Array:
        """The antennas whose patterns are judged, one for each duty."""
        return hardware

    @property
    def one_way(self) -> "Problem":
        """With an objective for each subarray."""
        return self

    @cached_property
    def objectives(self) -> list[Objective]:
        antennas, limits = self.radiating(self.array).subarrays, self.limits or [()] * len(self.conditions)
        return list(map(Objective, antennas, self.conditions, self.criteria, limits))

    @cached_property
    def judged(self) -> list[int]:
        """The subarrays whose level counts."""
        return self.compromise.judged(len(self.conditions))

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The owners between whom an exchange can change the cost."""
        return [
            pair
            for pair in itertools.combinations(self.feasible_set.by_size, 2)
            if set(pair) & set(self.judged)
        ]

    @property
    def is_shared(self) -> bool:
        return len(self.conditions) > 1

    @property
    def is_coupled(self) -> bool:
        return any(antenna.coupling for antenna in self.array.subarrays)

    @property
    def slides(self) -> bool:
        """Whether a shift of a set slides a window along one periodic sequence."""
        return self.feasible_set.is_unconstrained and not self.array.taper

    @property
    def is_simple(self) -> bool:
        """Whether the kernels of a full line or rectangle give the cost, and quickly."""
        each = (one.subarray.is_simple and one.criterion.is_flat for one in self.objectives)
        is_alike = len({(one.aperture, one.conditions) for one in self.objectives}) == 1
        is_free = self.feasible_set.aperture.is_full and not self.feasible_set.needs_repair
        return bool(self.stand_in) and is_free and is_alike and all(each)

    @cached_property
    def stand_in(self) -> "Problem | None":
        """A problem of one case whose levels are the worst of this one's, if there is such a problem."""
        if not any(duty.is_spread for duty in self.conditions):
            return self
        each = (worst_case.stand_in(one.subarray, one.conditions, one.criterion) for one in self.objectives)
        cases = list(filter(None, each))
        if len(cases) < len(self.conditions):
            return None
        scaled = self.changed(lambda i, antenna: antenna.at(cases[i % len(cases)].ratio))
        return replace(scaled, conditions=tuple(OperatingConditions(case.scan_deg) for case in cases))

    @cached_property
    def unlimited(self) -> "Problem":
        """With any beamwidth allowed."""
        return replace(self, feasible_set=replace(self.feasible_set, max_broadening=None))

    @cached_property
    def flat(self) -> "Problem":
        """With the PSL in the place of masks and nulls, to rank the starts of a refinement."""
        ceilings = tuple(one if one.is_flat else FirstNull() for one in self.criteria)
        return replace(self, criteria=ceilings, limits=(), lowest_allowed=None)

    def with_counts(self, *counts: int) -> "Problem":
        return replace(self, feasible_set=replace(self.feasible_set, counts=counts))

    def changed(self, change: Callable[[int, Subarray], Subarray]) -> "Problem":
        antennas = list(itertools.starmap(change, enumerate(self.array.subarrays)))
        return replace(self, array=Array.of(antennas, self.array.taper))

    def fitted(self, owners: Assignment) -> "Problem":
        """With the ceilings that this layout has, whatever the layout."""
        pairs = zip(self.criteria, self.thinned(owners).subarrays, strict=True)
        return replace(self, criteria=tuple(ceiling.fitted(antenna.layout) for ceiling, antenna in pairs))

    def laid(self, subset: Subset) -> Assignment:
        return laying.laid(self.feasible_set, subset)

    def thinned(self, owners: Assignment) -> Array:
        return self.radiating(self.array.thinned(owners))

    def evaluated(self, owners: Assignment) -> list[Evaluation]:
        return evaluate(self.thinned(owners), self.conditions)

    def levels(self, owners: Assignment, only: Sequence[int] | None = None) -> list[float]:
        """Each subarray's in its worst case: the evaluator's, unless it would have to search for that."""
        wanted = range(len(self.conditions)) if only is None else only
        if not self.stand_in:
            return self.estimated_levels(owners, wanted, _FINE)
        evaluations = self.stand_in.evaluated(owners)
        return [evaluations[i].level(self.criteria[i]) for i in wanted]

    def sampled_levels(self, owners: Assignment, wanted: Sequence[int], oversampling: int) -> list[float]:
        from adsrepo.arrays.synthesis.problem import sampled

        antennas = self.thinned(owners).subarrays
        return [sampled.level(self.objectives[i], antennas[i], oversampling) for i in wanted]

    def estimated_levels(
        self, owners: Assignment, subarrays: Sequence[int], oversampling: int
    ) -> list[float]:
        """The sampled levels, raised to any shoulder that the nominal beam has or comes close to having."""
        levels = self.sampled_levels(owners, subarrays, oversampling)
        evaluations = self.evaluated(owners)
        for place, subarray in enumerate(subarrays):
            if isinstance(self.criteria[subarray], FirstNull):
                merged = shoulder.cautious_level(
                    evaluations[subarray].pattern, levels[place], _SHOULDER_SLACK
                )
                levels[place] = max(levels[place], merged)
        return levels

    def combine(self, levels: Sequence[Floats] | Sequence[float]) -> Floats:
        """One cost from the levels of the judged subarrays."""
        return np.asarray(reduce(np.add if self.compromise.is_sum else np.maximum, levels))

    def _is_wide(self, evaluations: Sequence[Evaluation]) -> bool:
        widest = self.feasible_set.max_broadening
        return bool(widest and any(evaluation.is_wider_than(widest) for evaluation in evaluations))

    def with_errors(self, cost: float, k: int) -> float:
        """Raise the cost of K elements by about what the first subarray's errors will add to it."""
        errors = self.conditions[0].errors
        if not (errors and self.lowest_allowed):
            return cost
        return (math.sqrt(cost) + errors.added_field(k, k) / math.sqrt(self.lowest_allowed)) ** 2

    def _breaches(self, evaluations: Sequence[Evaluation]) -> list[float]:
        """Each subarray's highest quotient over a limit."""
        from adsrepo.arrays.synthesis.problem import sampled

        def quotient(hard: Objective, one: Evaluation) -> float:
            if one.conditions.is_spread:
                return _SAMPLES_MISS * sampled.level(hard, one.subarray, _FINE)
            return one.level(hard.criterion)

        each = zip(self.objectives, evaluations, strict=True)
        return [max((quotient(hard, one) for hard in own.hard), default=0.0) for own, one in each]

    def standings(self, owners: Assignment) -> Floats:
        """About each subarray's cost, were it alone; 0 for one that does not count."""
        evaluations, found = self.evaluated(owners), np.zeros(len(self.conditions))
        found[self.judged] = self.estimated_levels(owners, self.judged, _ROUGH)
        for i, breach in enumerate(self._breaches(evaluations)):
            is_wide = self._is_wide(evaluations[i : i + 1])
            found[i] = BROKEN * 1e3 if is_wide else BROKEN * breach if breach > 1 else found[i]
        return found

    def cost(self, owners: Assignment) -> float:
        """Infinite if a beam is too wide."""
        if self.feasible_set.max_broadening and self._is_wide(self.evaluated(owners)):
            return math.inf
        if self.limits and (breach := max(self._breaches(self.evaluated(owners)))) > 1:
            return BROKEN * breach
        level = float(self.combine(self.levels(owners, self.judged)))
        return self.with_errors(level, int(np.count_nonzero(owners == 0)))

    def measured(self, evaluations: Sequence[Evaluation]) -> float:
        """The cost of any arrays, from the evaluator alone."""
        if self._is_wide(evaluations):
            return math.inf
        each = zip(evaluations, self.limits, strict=False)
        if (breach := max((one.worst(own).level for one, limits in each for own in limits), default=0)) > 1:
            return BROKEN * breach
        level = float(self.combine([evaluations[i].worst(self.criteria[i]).level for i in self.judged]))
        return self.with_errors(level, len(evaluations[0].subarray.layout.weights))
