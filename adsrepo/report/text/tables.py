"""Results as rows of text, the first a header, as the terminal and the HTML report both show them."""

import numpy as np

from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    TwoWay,
    judged_patterns,
    labelled_subarrays,
)
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.figures import Figures
from adsrepo.phrases import NONE, number
from adsrepo.report.text import subarrays
from adsrepo.report.text.checks import check_table
from adsrepo.report.text.figure_rows import beam_width, figure_rows

_SIDE_BY_SIDE = 4


def _stages(array: Analysis, index: int, part: SubarrayResult) -> dict[str, Figures]:
    """Beside its figures, those before refining or tapering, where there is room for them."""
    refinement = array.refinement if isinstance(array, Design) else None
    if part not in judged_patterns(array) or len(array.subarrays) > 2:
        return {"": part}
    if refinement and refinement.improved:
        before = refinement.two_way_before or refinement.before[index]
        return {"before": before, "refined": part} | ({"uncoupled": part.ideal} if part.ideal else {})
    if part.ideal:
        return {"ideal": part.ideal, "coupled": part}
    return {"untapered": part.untapered, "tapered": part} if part.untapered else {"": part}


def _level(part: SubarrayResult) -> str:
    return number(part.worst_psl_db, " dB")


def figure_table(array: Analysis) -> list[list[str]]:
    """A row of headings, then the figures."""
    headings, columns, counts, lengths, own = [], [], [], [], []
    for index, (label, part) in enumerate(labelled_subarrays(array)):
        for stage, figures in _stages(array, index, part).items():
            name = subarrays.capital(label, part) if len(array.subarrays) > 1 else "" if stage else "Array"
            headings.append(f"{name}\n{stage}".strip() if name else stage.capitalize())
            columns.append(figures)
            counted = figures if isinstance(figures, SubarrayResult) else part
            counts.append(str(counted.distinct if isinstance(counted, TwoWay) else counted.k))
            lengths.append(None if stage == "before" else part.length_wavelengths)
            own.append(subarrays.conditions(array, part) if part is not array.two_way else {})

    def spans(scale: float, unit: str) -> list[str]:
        return ["x".join(f"{scale * side:.5g}" for side in one) + unit if one else NONE for one in lengths]

    rows = [["", *headings], ["Elements", *counts]]
    rows += [[name, *(one.get(name, NONE) for one in own)] for name in own[0]]
    if (
        len(array.subarrays) > 2
        and isinstance(array, Design)
        and array.refinement
        and array.refinement.improved
    ):
        rows.append(["PSL before refining", *map(_level, array.refinement.before)])
    rows += [*figure_rows(columns), ["Length", *spans(1, " λ")]]
    return [*rows, ["", *spans(array.wavelength_m, " m")]] if array.wavelength_m else rows


def of_array(array: Analysis) -> list[list[list[str]]]:
    """All the tables of its figures. Many subarrays take several, so that each fits on a screen."""
    rows, count = figure_table(array), len(array.subarrays)
    runs = np.array_split(np.arange(1, len(rows[0])), -(-count // _SIDE_BY_SIDE))
    parts = [[[row[0], *(row[at] for at in run)] for row in rows] for run in runs]
    return [*parts, *filter(None, (solver_table(array), tolerance_table(array), check_table(array)))]


def solver_table(array: Analysis) -> list[list[str]]:
    """Empty unless a solver was run."""
    rows = [["", "PSL, first null", "Half-power width", "Directivity"]]
    for called, own in labelled_subarrays(array):
        name = f", {called}" * (len(array.subarrays) > 1)
        if theirs := own.solver:
            for label, level, width, gain in (
                ("adsrepo", own.psl_db.first_null, own.hpbw_deg, own.directivity_dbi),
                (theirs.name, theirs.psl_db, theirs.hpbw_deg, theirs.gain_dbi),
            ):
                rows.append(
                    [
                        label + name,
                        number(level, " dB"),
                        beam_width(width),
                        number(gain, " dBi"),
                    ]
                )
    return rows if len(rows) > 1 else []


def tolerance_table(array: Analysis) -> list[list[str]]:
    """Empty unless errors were tried."""
    rows = [
        [
            subarrays.capital(label, part) if len(array.subarrays) > 1 else "Array",
            *map(number, [*vars(own.psl_db).values(), own.directivity_loss_db]),
        ]
        for label, part in labelled_subarrays(array)
        if (own := part.tolerance)
    ]
    return [["With errors, dB", "PSL, median", "90%", "worst", "Directivity lost"], *rows] if rows else []


def bounds_table(design: Design) -> list[list[str]]:
    """Empty where the papers' bounds do not apply."""
    rows = [
        [f"Any shift, {label}" if len(design.subarrays) > 1 else "Best shift"]
        + [number(value) for value in vars(subarray.bounds_db).values()]
        for label, subarray in labelled_subarrays(design)
        if subarray.bounds_db
    ]
    return [["Envelope PSL bounds, dB", "min", "down", "up", "max"], *rows] if rows else []
