"""What steering would do to an array that was judged with a fixed beam.

This can take longer than all the other figures together, so it is computed when it is first read.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from adsrepo.arrays.evaluation.criteria.criterion import FirstNull
from adsrepo.arrays.evaluation.element_range import half_power_range
from adsrepo.arrays.geometry.field_of_view import FieldOfView, describe_range
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.results.studies import Steered
from adsrepo.errors import InputError
from adsrepo.naming import flag
from adsrepo.phrases import number
from adsrepo.units import decibels


@dataclass(frozen=True)
class SteeringStudy:
    """The steered figure of one subarray, or the reason why there is none."""

    subarray: Subarray
    conditions: OperatingConditions
    reported_db: float | None
    """The PSL of the fixed beam, with exact phases."""

    @cached_property
    def outcome(self) -> Steered | str:
        """The figure, or else a note that says why it cannot be given."""
        from adsrepo.arrays.evaluation import steering
        from adsrepo.arrays.evaluation.evaluator import Evaluation

        reported = 0.0 if self.reported_db is None else 10 ** (self.reported_db / 10)
        try:
            level, holds_to_deg = Evaluation(self.subarray, self.conditions).steered(FirstNull(), reported)
        except steering.TooLarge:
            return (
                "These figures are for a fixed beam. Steering so large an array is slow to compute; "
                f"to see what it does, give {flag('scan_range', 45)}."
            )
        except InputError:
            return "These figures are for a fixed beam: the element radiates nothing 45° from broadside."
        return Steered(steering.RANGE_DEG, decibels(level), holds_to_deg)


def notes_on_steering(studies: Sequence[SteeringStudy]) -> list[str]:
    """Say why any steered figure is missing, and warn of the subarray whose PSL rises soonest."""
    outcomes = [study.outcome for study in studies]
    notes = [outcome for outcome in outcomes if isinstance(outcome, str)]
    figures = [outcome for outcome in outcomes if isinstance(outcome, Steered)]
    weakest = min(figures, key=lambda steered: steered.holds_to_deg, default=None)
    if weakest and weakest.holds_to_deg != weakest.range_deg:
        if weakest.holds_to_deg:
            holding = f"The PSL stays within 1 dB for scan angles up to {weakest.holds_to_deg:g}°."
        else:
            holding = "Any steering raises the PSL by more than 1 dB."
        worst = f"For scan angles up to {weakest.range_deg:g}° it reaches {number(weakest.psl_db, ' dB')}."
        advice = _advice(studies[outcomes.index(weakest)], weakest.range_deg)
        notes.append(f"These figures are for a fixed beam. {holding} {worst} {advice}")
    return notes


def _advice(study: SteeringStudy, range_deg: float) -> str:
    """Advise the range that was tried, or a smaller one if that reaches far beyond the element's beam."""
    usable = half_power_range(study.subarray, study.conditions, int(range_deg))
    if isinstance(usable, FieldOfView) or 0 < usable < range_deg / 2:
        return (
            f"The element keeps half its power only within {describe_range(usable)}. If the beam is to "
            f"steer, give a range such as {flag('scan_range', f'{usable:g}')}."
        )
    return f"If the beam is to steer, give {flag('scan_range', range_deg)}."
