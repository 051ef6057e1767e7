"""The pages that show the catalogue. A static site has just these."""

import json
from collections import Counter
from dataclasses import asdict

import numpy as np

import adsrepo
from adsrepo import phrases
from adsrepo.catalogue.browsing import cells
from adsrepo.catalogue.browsing.families import cells_by_family
from adsrepo.catalogue.show import ShowResult
from adsrepo.errors import InputError, excerpt
from adsrepo.report.text.figure_rows import figure_rows
from adsrepo.sets.selection import many_shapes
from adsrepo.sets.shape import Shape
from adsrepo.web import drawings, limits, parameters
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.rendering import page

RANGES = {"2..64": "Lines to 64", "2..128": "to 128", "2..200": "to 200", "2x2..8x8": "Planes to 8x8"}
SET_FILES = {"set.txt": "The set, as text", "layout.csv": "Its best layout, as CSV"}
_FAMILY_RANGES = ("2..255", "2x2..18x18")


def home(ask: Ask) -> Reply:
    span = ask.get("range") or "2..128"
    if not 0 < sum(shape.n // 2 - 1 for shape in many_shapes(span) if shape.n >= 4) <= limits.MAP_CELLS:
        raise InputError(f"a map has from 1 to {limits.MAP_CELLS:,} cells, which is enough for 4..300")
    found = adsrepo.coverage(span, db=ask.db)
    plan = drawings.existence_map(found.cells)
    return page(ask, "home", found.to_dict, span=span, ranges=RANGES, coverage=found, plan=plan)


def shape_page(ask: Ask, text: str) -> Reply:
    shape = Shape.parse(text)
    report = cells.shape_report(shape, ask.db)
    counts = Counter(cell.status for cell in report.cells)
    return page(ask, "shape", report.to_dict, shape=shape, report=report, counts=counts)


def cell_page(ask: Ask, shape: str, k: str) -> Reply:
    return cell_view(ask, cells.cell_report(shape, parameters.whole(k, "K"), ask.db))


def cell_view(ask: Ask, report: cells.CellReport) -> Reply:
    grid = {(one.shape, one.k): one for one in report.neighbours}
    shown = report.verdict.set or report.near
    return page(
        ask,
        "cell",
        report.to_dict,
        report=report,
        cell=report.verdict,
        shape=Shape(*report.verdict.shape),
        grid=grid,
        shapes=list(dict.fromkeys(shape for shape, _ in grid)),
        ks=sorted({k for _, k in grid}, reverse=True),
        shown=shown,
        picture=shown and drawings.ring(shown),
        most=limits.SHOWN_SETS,
    )


def _shown(ask: Ask, name: str) -> ShowResult:
    try:
        return adsrepo.show(name, db=ask.db)
    except InputError as error:
        raise Refusal(404, str(error)) from None


def set_page(ask: Ask, name: str) -> Reply:
    return set_view(ask, _shown(ask, name))


def set_view(ask: Ask, shown: ShowResult) -> Reply:
    record, layout = shown.set, shown.layout
    return page(
        ask,
        "set",
        shown.to_dict,
        shown=shown,
        record=record,
        picture=drawings.ring(record),
        layout=layout,
        counts=drawings.counts(record),
        slots=layout and drawings.slots(record.shape, layout.elements),
        figures=layout and figure_rows([layout]),
        files=SET_FILES,
    )


def set_file(ask: Ask, name: str, format: str) -> Reply:
    return set_download(_shown(ask, name), format)


def set_download(shown: ShowResult, format: str) -> Reply:
    record = shown.set
    if format == "set.txt":
        elements = json.dumps(record.elements.tolist(), separators=(",", ":"))
        text = f"{elements} mod {phrases.sides(record.shape)}\n"
    elif format == "layout.csv" and shown.layout:
        rows = np.reshape(shown.layout.elements, (record.k, -1)) / 2
        heading = ["x_wavelengths", "y_wavelengths"][: rows.shape[1]]
        text = "".join(",".join(map(str, row)) + "\n" for row in [heading, *rows.tolist()])
    else:
        raise Refusal(404, f"this set has no file {excerpt(format)}")
    return Reply.of_file(f"{record.id}-{format}", text.encode())


def families(ask: Ask) -> Reply:
    spans = [str(ask.get("range"))] if ask.links.is_static else _FAMILY_RANGES
    filled = cells_by_family([shape for span in spans for shape in many_shapes(span)], ask.db)
    listed = [(family, filled.get(family.name, [])) for family in adsrepo.families()]

    def document() -> dict[str, object]:
        entries = [
            asdict(family) | {"cells": [{"shape": cell.shape.sides, "k": cell.k} for cell in own]}
            for family, own in listed
        ]
        return {"ranges": spans, "families": entries}

    return page(ask, "families", document, families=listed, spans=spans)
