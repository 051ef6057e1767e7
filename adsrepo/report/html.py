"""One self-contained HTML page about a design. It runs no script and loads nothing."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from adsrepo import phrases
from adsrepo.arrays.results.analysis import Analysis, differs_in
from adsrepo.arrays.results.design import Design
from adsrepo.io.writers.columns import per_element
from adsrepo.phrases import describe_source
from adsrepo.report.plots import sheets
from adsrepo.report.text import sentences, subarrays, tables
from adsrepo.report.text.placements import describe_placement

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1f23; background: #fff; max-width: 68rem;
  margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 } h2 { font-size: 1.2rem; margin-top: 2rem }
.scroll { overflow: auto; max-height: 30rem; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #dde1e5 }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
th { position: sticky; top: 0; background: #fff; border-bottom-color: #1b1f23 }
.figures { display: grid; gap: 1.5rem; align-items: start;
  grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)) }
img { width: 100%; height: auto }
pre { background: #f3f5f7; padding: .8rem; white-space: pre-wrap; max-height: 14rem; overflow: auto }
@media (max-width: 30rem) { th, td { padding: .25rem .35rem; font-size: .85rem } }
@media print { .scroll, pre { max-height: none } }
"""


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def table(rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("td" if i else "th", cell) for cell in row) for i, row in enumerate(rows)]
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="scroll" tabindex="0"><table>{body}</table></div>' if lines else ""


def _origin(design: Design) -> list[str]:
    origin = f"{design.set.title}, from {describe_source(design.set.source, full=True)}. Id {design.set.id}."
    placed = f"Layout by the {design.mainlobe} rule: {describe_placement(design.placement)}."
    parts = [_tag("h2", "The set"), _tag("p", origin), _tag("p", placed)]
    if design.partition:
        parts = [_tag("h2", "The sets"), _tag("p", subarrays.origin(design)), table(subarrays.pieces(design))]
    parts += [_tag("p", wrapped)] if (wrapped := sentences.wrapping(design)) else []
    if bounds := tables.bounds_table(design):
        parts += [table(bounds), _tag("p", f"{phrases.BOUNDS_CAVEAT} {sentences.comparisons(design) or ''}")]
    return [*parts, _tag("h2", "To make it again"), _tag("pre", design.command)]


def render(array: Analysis, _: int) -> bytes:
    title = f"Array of {sentences.extent(array)}"
    columns = per_element(array)
    rows = zip(
        *(
            [format(value, ".6g" * (column.dtype.kind != "U")) for value in column.tolist()]
            for column in columns.values()
        ),
        strict=True,
    )
    pictures = [
        f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        for caption, svg in sheets.separately(array)
    ]
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        """content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">""",
        f"{_tag('title', title)}<style>{_STYLE}</style></head><body>",
        _tag("h1", title),
        *map(table, tables.of_array(array)),
        *(_tag("p", note) for note in (*subarrays.remarks(array), *array.notes)),
        _tag("h2", "What the figures assume"),
        _tag(
            "p",
            f"{sentences.assumptions(array)}."
            + " Directivity is for elements that radiate to both sides."
            * (not array.element and not differs_in(array, "element")),
        ),
        _tag(
            "p",
            "The first-null PSL is the highest local maximum other than the beam, or a shoulder on it. "
            "The envelope PSL is the highest value outside the wider main lobe that the ADS papers define.",
        ),
        _tag("h2", "Pictures"),
        f'<div class="figures">{"".join(pictures)}</div>',
        *(_origin(array) if isinstance(array, Design) else []),
        _tag("h2", "Elements"),
        table([list(columns), *rows]),
        "</body></html>\n",
    ]
    return "\n".join(parts).encode(errors="replace")
