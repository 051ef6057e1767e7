"""A result as a notebook shows it: its table, its notes and its picture."""

import base64
from html import escape

from adsrepo import phrases
from adsrepo.arrays.results.analysis import Analysis, Comparison
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.layout import Layouts, by_aperture
from adsrepo.report.html import table
from adsrepo.report.plots import sheets
from adsrepo.report.text import comparisons, layouts, sentences, tables
from adsrepo.sets.results.record import SetRecord


def render(result: object) -> str | None:
    """None for what has no such form."""
    rows, remarks, is_drawn = list[list[str]](), list[str | None](), True
    if isinstance(result, Analysis):
        rows, remarks = (
            tables.figure_table(result),
            [f"Assumes {sentences.assumptions(result)}.", *result.notes],
        )
        remarks += [sentences.kept(result)] if isinstance(result, Design) else []
    elif isinstance(result, Comparison):
        rows, remarks = comparisons.comparison_table(result), [*comparisons.comparison_remarks(result)]
    elif isinstance(result, Layouts):
        is_drawn = len(by_aperture(result.layouts)) == 1
        rows = (layouts.layout_table if is_drawn else layouts.aperture_table)(result.layouts)
        remarks = [layouts.LEGEND] * is_drawn
    elif isinstance(result, SetRecord):
        rows = [[result.title, result.id], ["From", phrases.describe_source(result.source, full=True)]]
    else:
        return None
    parts = [table(rows), *(f"<p>{escape(text)}</p>" for text in remarks if text)]
    if is_drawn:
        picture = base64.b64encode(sheets.in_brief(result)).decode()
        parts.append(f'<img alt="Its picture" style="max-width: 100%" src="data:image/png;base64,{picture}">')
    return "\n".join(parts)
