"""From the evaluator's numbers to the figures that a user sees."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from adsrepo.arrays.evaluation import steering
from adsrepo.arrays.evaluation.criteria.criterion import Criterion
from adsrepo.arrays.evaluation.criteria.envelope import Envelope
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.evaluator import Evaluation, evaluate
from adsrepo.arrays.measuring import notes, requirements
from adsrepo.arrays.physics.conditions import angles_deg
from adsrepo.arrays.physics.patterns import virtual
from adsrepo.arrays.requirements import Requirements
from adsrepo.arrays.results.analysis import Analysis, GratingLobe, SubarrayResult, TwoWay
from adsrepo.arrays.results.checks import Steered, WorstCase
from adsrepo.arrays.results.figures import Figures, Psl, why_rules_differ
from adsrepo.arrays.setup import Setup
from adsrepo.errors import InputError
from adsrepo.runtime.running import Workers
from adsrepo.units import decibels


def figures(evaluation: Evaluation, envelope: Criterion) -> Figures:
    psl = Psl(*(decibels(evaluation.level(one)) for one in (FirstNull(), envelope)))
    return Figures(psl, evaluation.hpbw_deg, evaluation.directivity_dbi, evaluation.broadening)


def _worst_case(evaluation: Evaluation) -> WorstCase:
    level, case = evaluation.worst_as_built(FirstNull())
    there = case.scan_deg, evaluation.subarray.hertz_at(case.ratio) or None
    return WorstCase(decibels(level), *there, evaluation.lowest_directivity_dbi, evaluation.widest_beam_deg)


def with_steering(part: SubarrayResult, evaluation: Evaluation) -> tuple[SubarrayResult, str | None]:
    """And why the figure is missing, if it is."""
    if evaluation.conditions.scan_range_deg:
        return part, None
    reported = part.worst_case.psl_db if part.worst_case else part.psl_db.first_null
    if part.worst_case and evaluation.conditions.errors:  # steering is shown with exact phases
        reported = decibels(evaluation.worst(FirstNull()).level)
    try:
        level, holds = evaluation.steered(FirstNull(), 0.0 if reported is None else 10 ** (reported / 10))
    except InputError as error:
        return part, notes.TOO_LARGE_TO_STEER if isinstance(error, steering.TooLarge) else notes.CANNOT_STEER
    return replace(part, steered=Steered(steering.RANGE_DEG, decibels(level), holds)), None


def subarray(evaluation: Evaluation, envelope: Envelope) -> SubarrayResult:
    antenna, duty, layout = evaluation.subarray, evaluation.conditions, evaluation.subarray.layout
    amplitudes, envelope = abs(layout.weights).astype(np.float64), envelope.fitted(layout)
    phases = 360 * layout.steering(duty.beam) + np.angle(layout.weights, deg=True)
    theta, azimuth = angles_deg(*(round(cosine, 6) for cosine in evaluation.pattern.direction))
    return SubarrayResult(
        **vars(figures(evaluation, envelope)),
        elements=layout.subset.elements if layout.aperture else None,
        weights=amplitudes,
        positions_wavelengths=antenna.on_board.positions,
        phases_deg=180 - (180 - phases).round(9) % 360,
        beam_deg=(round(theta, 3) + 0.0, round(azimuth, 3) + 0.0),
        element_cos=antenna.element.exponent,
        envelope_rho=envelope.rho if layout.aperture and layout.aperture.is_full else None,
        _subarray=antenna,
        _conditions=duty,
        ideal=figures(evaluation.uncoupled, envelope) if antenna.coupling else None,
        worst_case=_worst_case(evaluation) if duty.is_spread else None,
        untapered=figures(evaluation.untapered, envelope) if amplitudes.min() < 1 - 1e-6 else None,
    )


class Parts(NamedTuple):
    subarrays: tuple[SubarrayResult, ...]
    two_way: TwoWay | None
    notes: list[str | None]

    @property
    def judged(self) -> tuple[SubarrayResult, ...]:
        return (self.two_way,) if self.two_way else self.subarrays


def parts(setup: Setup, envelopes: Sequence[Envelope]) -> Parts:
    """Two-way, only the product is held to a mask and nulls, and steered unasked."""
    evaluations = evaluate(setup.array, setup.conditions)

    def measured(index: int) -> tuple[SubarrayResult, str | None]:
        evaluation, required = evaluations[index], setup.required[index]
        part = subarray(evaluation, envelopes[index])
        part = replace(
            part, own=setup.own[index] or None, _required=Requirements(clearance=required.clearance)
        )
        if setup.is_two_way:
            return part, None
        return with_steering(requirements.with_margins(part, evaluation, required), evaluation)

    has_errors = any(
        duty.errors for duty in setup.conditions
    )  # trials report their progress from this thread
    with Workers(1 if has_errors or len(evaluations) == 1 else None) as workers:
        results = list(workers.run(partial(measured, index) for index in range(len(evaluations))))
    found = [part for part, _ in results]
    missing = [reason for _, reason in results]
    if not setup.is_two_way:
        return Parts(tuple(found), None, missing)
    (product,), _, missing = parts(setup.judged, [Envelope()])
    layouts = [one.layout for one in setup.array.subarrays]
    distinct, contiguous = virtual.coverage(*layouts)
    two_way = TwoWay(
        **vars(product),
        distinct=distinct,
        contiguous=contiguous,
        virtual_positions_wavelengths=virtual.sums(*layouts),
    )
    return Parts(tuple(found), two_way, missing)


def analysis(
    setup: Setup,
    envelopes: Sequence[Envelope],
    mirror: bool,
    said: Sequence[str] = (),
    measured: Parts | None = None,
) -> Analysis:
    """Measure an array, unless its subarrays' figures are given as `measured`, and add the notes on it."""
    subarrays, two_way, missing = found = measured or parts(setup, envelopes)
    first, counted = setup.array.subarrays[0], found.judged
    remarks = [*said, *missing, notes.on_steering(counted)]
    remarks += [why_rules_differ(part.psl_db) for part in counted]
    aperture, lobes = first.layout.aperture, list[GratingLobe]()
    evaluations = evaluate(setup.judged.array, setup.judged.conditions)
    if aperture and evaluations[0].subarray.layout.aperture:
        strongest = max(evaluations, key=lambda one: one.grating_lobes[0][2] if one.grating_lobes else 0)
        lobes = [
            GratingLobe(u, v, notes.theta_deg(u, v, aperture), 10 * math.log10(p))
            for u, v, p in strongest.grating_lobes
        ]
        remarks += notes.on_grating_lobes(lobes, strongest, evaluations, counted)
    array = Analysis(
        shape=aperture.shape.sides if aperture else None,
        spacing=aperture.spacing[: len(aperture.shape.sides)] if aperture else None,
        scan_deg=setup.conditions[0].scan_deg,
        frequency_hz=first.wave.frequency_hz,
        wave_speed=first.wave.speed,
        taper=setup.array.taper,
        mirror=mirror,
        subarrays=subarrays,
        grating_lobes=tuple(lobes),
        notes=tuple(dict.fromkeys(filter(None, remarks))),
        two_way=two_way,
    )
    return requirements.checked(array, setup)
