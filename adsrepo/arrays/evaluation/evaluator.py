"""Judging hardware on a duty against a ceiling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from adsrepo.arrays.evaluation import sampling, steering, tolerance, worst_case
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.shaped import Peak, Shaped
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.conditions import Case, OperatingConditions
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.arrays.physics.patterns import grating, shoulder
from adsrepo.arrays.physics.patterns.broadening import broadening, filled
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.physics.patterns.pattern import Pattern


@dataclass(frozen=True)
class Evaluation:
    """Of one subarray. Each figure is computed when it is asked for; levels are power ratios."""

    subarray: Subarray
    conditions: OperatingConditions

    @cached_property
    def pattern(self) -> Pattern:
        """In the nominal case."""
        return pattern_of(self.subarray, self.conditions.beam)

    def level(self, ceiling: Criterion) -> float:
        return ceiling.level(self.pattern)

    @cached_property
    def _search(self) -> worst_case.Search:
        return worst_case.Search(self.subarray, self.conditions)

    def worst(self, ceiling: Criterion) -> worst_case.Worst:
        return self._search.worst(ceiling)

    def worst_as_built(self, ceiling: Criterion) -> worst_case.Worst:
        """The worst case with the phases that the phase shifters can set, and with no random errors."""
        if self.conditions.errors and self.conditions.errors.phase_bits:
            return tolerance.quantised(self.subarray, self.conditions, ceiling)[0]
        return self.worst(ceiling)

    def peak(self, ceiling: Shaped) -> tuple[Peak, Case]:
        """Where the pattern comes closest to a mask or a null: in the worst case, and with any errors."""
        spoil = None
        if self.conditions.errors:
            spoil, case = tolerance.judged_trial(self.subarray, self.conditions, ceiling)
        elif self.conditions.is_spread:
            case = self.worst(ceiling).case
        else:
            case = Case(self.conditions.scan_deg)
        return ceiling.peak(worst_case.pattern_in(self.subarray, case, spoil)), case

    def near_the_beam(self, ceiling: Criterion) -> float:
        """The level under a ceiling that sees only the beam's surroundings, which a scan changes slowly.

        It is the highest in the nominal case and on the edges of the range and the band. With errors, it is
        the 90th percentile of the trials in that case.
        """
        errors = self.conditions.errors
        rounding = (
            partial(ExcitationErrors(phase_bits=errors.phase_bits).apply_to, trial=0) if errors else None
        )
        cases = dict.fromkeys(
            [Case(self.conditions.scan_deg), *sampling.edge_cases(self.subarray, self.conditions)]
        )
        level, case = max(
            (ceiling.level(worst_case.pattern_in(self.subarray, case, rounding)), case) for case in cases
        )
        if not errors or not errors.are_random:
            return level
        spoilers = (partial(errors.apply_to, trial=trial) for trial in range(errors.trials))
        levels = [ceiling.level(worst_case.pattern_in(self.subarray, case, spoil)) for spoil in spoilers]
        return float(np.percentile(levels, tolerance.PERCENTILE))

    @property
    def lowest_directivity_dbi(self) -> float:
        return self._search.lowest_directivity_dbi()

    @property
    def widest_beam_deg(self) -> float | None:
        return self._search.widest_beam_deg()

    def steered(self, ceiling: Criterion, reported: float) -> steering.Steering:
        """Phases of the layout's own are first rid of their slope, so that the range is about broadside."""
        antenna, layout = self.subarray, self.subarray.layout
        if layout.is_phased:
            weights = layout.excitation(self.conditions.beam) * np.exp(
                -2j * np.pi * layout.steering(self.pattern.centre)
            )
            antenna = replace(antenna, layout=replace(layout, weights=weights))
        return steering.steered(antenna, self.conditions, ceiling, reported)

    def with_errors(self, ceiling: Criterion, jobs: int | None) -> tolerance.Outcome:
        return tolerance.simulated(self.subarray, self.conditions, ceiling, jobs)

    @property
    def hpbw_deg(self) -> float | None:
        return self.pattern.hpbw_deg

    @property
    def directivity_dbi(self) -> float:
        return self.pattern.directivity_dbi()

    @cached_property
    def broadening(self) -> float | None:
        return broadening(self.pattern)

    def is_wider_than(self, max_broadening: float) -> bool:
        """Whether the beam is past this limit. There is none where the filled aperture's never halves."""
        reference = filled(self.subarray.layout.board, self.subarray.element, self.conditions.beam)
        return bool(reference.hpbw_deg) and (self.broadening or math.inf) > max_broadening

    @property
    def shoulder(self) -> float:
        """The level of a shoulder that is higher than every separate lobe in the nominal case, or 0."""
        merged = shoulder.highest(self.pattern, self.pattern.highest_sidelobe())
        return merged.level if merged else 0.0

    @property
    def grating_lobes(self) -> list[tuple[float, float, float]]:
        return grating.lobes(self.subarray.aperture, self.subarray.element, self.pattern.centre)

    @property
    def grating_flank(self) -> tuple[float, float, float] | None:
        return grating.flank(self.pattern, self.subarray.aperture)

    def clear_spacing(self, *, whole: bool) -> float:
        return grating.clear_spacing(self.subarray.aperture, self.pattern.centre, whole=whole)

    @property
    def spacing_for_duty(self) -> float | None:
        """The widest at which no case shows a grating lobe, if the present one is wider."""
        aperture, duty = self.subarray.aperture, self.conditions
        beam = max(duty.scan_sine, math.hypot(*duty.beam)), 0.0
        clear = grating.clear_spacing(aperture, beam, whole=True) / duty.ratios[1]
        pitch = max(aperture.lattice.first[0], 0 if aperture.is_line else aperture.spacing[1])
        return (
            math.floor(1000 * clear) / 1000 if pitch > clear * (1 + 0.5 / min(aperture.shape.sides)) else None
        )

    @property
    def uncoupled(self) -> "Evaluation":
        return replace(self, subarray=self.subarray.uncoupled)

    @property
    def untapered(self) -> "Evaluation":
        layout = self.subarray.layout
        even = np.exp(1j * np.angle(layout.weights)) if layout.is_phased else np.ones(len(layout.weights))
        return replace(self, subarray=replace(self.subarray, layout=replace(layout, weights=even)))


def evaluate(hardware: Array, duties: Sequence[OperatingConditions]) -> list[Evaluation]:
    return [Evaluation(*pair) for pair in zip(hardware.subarrays, duties, strict=True)]
