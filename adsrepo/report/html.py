"""The report on an array, as one self-contained HTML page that runs no script and loads nothing."""

import base64
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from adsrepo import phrases
from adsrepo.arrays.results.analysis import Analysis, differs_in
from adsrepo.arrays.results.design import Design
from adsrepo.io.writers.columns import per_element
from adsrepo.report.plots import sheets
from adsrepo.report.text import sentences, subarrays, tables
from adsrepo.report.text.layouts import describe_placement

if TYPE_CHECKING:
    import jinja2


class _Origin(NamedTuple):
    """The section of the report that says what a design was made from."""

    heading: str
    paragraphs: list[str]
    subarray_table: Sequence[Sequence[str]] = ()


def render(array: Analysis, subarray_index: int) -> bytes:
    """Return the report. Every writer takes the index of a subarray, but the report covers them all."""
    values = {
        "extent": sentences.extent(array),
        "figure_tables": tables.array_tables(array),
        "remarks": [*subarrays.remarks(array), *array.notes],
        "assumptions": sentences.assumptions(array),
        "radiates_to_both_sides": not array.element and not differs_in(array, "element"),
        "pictures": list(sheets.render_svgs(array)),
        "element_table": _element_table(array),
    }
    if isinstance(array, Design):
        values |= {
            "origin": _describe_origin(array),
            "wrapping": sentences.wrapping(array),
            "bounds_table": tables.bounds_table(array),
            "bounds_caveat": phrases.BOUNDS_CAVEAT,
            "estimates": sentences.describe_estimates(array),
            "command": array.command,
        }
    return fill_template("report.html", **values).encode(errors="replace")


def fill_template(name: str, **values: object) -> str:
    """Return a template of the folder `templates`, filled with these values. Jinja escapes every value."""
    return _environment().get_template(name).render(values)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("adsrepo.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment


def _describe_origin(design: Design) -> _Origin:
    """Return the section about the design's set or sets, or about the catalogue if it has no set."""
    if design.set is None:
        return _Origin("The layout", ["The layout came from the catalogue's best known layouts."])
    if design.partition:
        return _Origin("The sets", [subarrays.describe_partition(design)], subarrays.partition_table(design))
    source = phrases.describe_source(design.set.source, full=True)
    paragraphs = [
        f"{design.set.title}, from {source}. Id {design.set.id}.",
        f"Layout by the {design.mainlobe} rule: {describe_placement(design.placement)}.",
    ]
    return _Origin("The set", paragraphs)


def _element_table(array: Analysis) -> list[Sequence[str]]:
    """Return a row of headings, and then a row for each element."""
    columns = per_element(array)
    text_columns = []
    for column in columns.values():
        is_text = column.dtype.kind == "U"
        text_columns.append(column.tolist() if is_text else [f"{value:.6g}" for value in column.tolist()])
    return [list(columns), *zip(*text_columns, strict=True)]
