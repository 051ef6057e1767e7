"""The figures of patterns as rows of text, with a column for each pattern."""

import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from adsrepo.arrays.results.figures import Figures
from adsrepo.phrases import NONE, number

if TYPE_CHECKING:
    from adsrepo.arrays.results.checks import Steered, WorstCase


def beam_width(degrees: float | None) -> str:
    return f"{degrees:#.4g}°" if degrees else NONE


def _rows_of(
    name: str, columns: Sequence[Figures], texts: dict[str, Callable[[Any], str]]
) -> list[list[str]]:
    """About a part of a subarray's figures, if any column has it."""
    parts = [getattr(figures, name, None) for figures in columns]
    rows = [[label, *(text(part) if part else NONE for part in parts)] for label, text in texts.items()]
    return rows if any(parts) else []


def figure_rows(columns: Sequence[Figures]) -> list[list[str]]:
    rows: dict[str, Callable[[Figures], str]] = {
        "PSL, first null": lambda figures: number(figures.psl_db.first_null, " dB"),
        "PSL, envelope": lambda figures: number(figures.psl_db.envelope, " dB"),
        "Half-power width": lambda figures: beam_width(figures.hpbw_deg),
        "Broadening": lambda figures: number(figures.broadening, digits=3),
        "Directivity": lambda figures: number(figures.directivity_dbi, " dBi"),
    }
    if any(getattr(own, "envelope_rho", 0) is None for own in columns):
        del rows["PSL, envelope"]
    worst: dict[str, Callable[[WorstCase], str]] = {
        "PSL, worst case": lambda case: number(case.psl_db, " dB"),
        "Widest beam": lambda case: beam_width(case.hpbw_deg),
        "Lowest directivity": lambda case: number(case.directivity_dbi, " dBi"),
    }
    steered: dict[str, Callable[[Steered], str]] = {
        "PSL within 45°": lambda steered: number(steered.psl_db, " dB"),
        "Holds to 1 dB": lambda steered: f"{steered.holds_to_deg:g}°",
    }
    nominal = [[label, *map(text, columns)] for label, text in rows.items()]
    margins = _rows_of("mask", columns, {"Mask margin": lambda mask: number(mask.margin_db, " dB")})
    each = [
        {own.sector: own.level_db for own in getattr(figures, "nulls", None) or ()} for figures in columns
    ]
    margins += [
        [f"Null {sector}", *(number(levels.get(sector), " dB") for levels in each)]
        for sector in dict.fromkeys(itertools.chain(*each))
    ]
    return [
        *margins,
        *_rows_of("worst_case", columns, worst),
        *nominal,
        *_rows_of("steered", columns, steered),
    ]
