"""The table of layouts, a page for each layout, and comparisons."""

import re
from dataclasses import replace
from typing import Any

import adsrepo
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.layout import LayoutRecord, Layouts, by_aperture
from adsrepo.catalogue.browsing import layouts as browsing
from adsrepo.errors import InputError
from adsrepo.options import Group
from adsrepo.report.plots.layouts import floor_of, overlaid
from adsrepo.report.text import comparisons
from adsrepo.report.text import layouts as wording
from adsrepo.web import charts, drawings, parameters, rendering
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.pages import arrays

STATIC_FILES = {"json": "layout.json", "csv": "layout.csv"}
_CONDITIONS = [
    one
    for one in parameters.fields("analyze", "spacing", "mirror")
    if one.group in (Group.LENGTHS, Group.BEAM, Group.ELEMENTS, Group.ERRORS)
]


def table_page(ask: Ask) -> Reply:
    """Its parameters are those of `layouts`."""
    return table_view(ask, adsrepo.layouts(**parameters.arguments(adsrepo.layouts, ask.query), db=ask.db))


def aperture_page(ask: Ask, name: str) -> Reply:
    site = name.replace("-", ":", 1)
    options: dict[str, Any] = {"aperture": site} if ":" in site else {"shape": site}
    return table_view(
        ask, adsrepo.layouts(**options, lattice="triangular" if "hexagon" in site else None, db=ask.db)
    )


def table_view(ask: Ask, found: Layouts) -> Reply:
    is_list = bool(ask.get("mine") or ask.get("k") or not found.layouts)
    chart = not is_list and len(by_aperture(found.layouts)) == 1 and charts.levels(found.layouts)
    maps = [] if is_list or chart else charts.maps(found.layouts)
    rows = list(zip(found.layouts, wording.layout_table(found.layouts)[1:], strict=True)) if not maps else []
    return rendering.page(ask, "layouts", found.to_dict, chart=chart, maps=maps, rows=rows, wording=wording)


def _record(ask: Ask, name: str) -> LayoutRecord:
    try:
        return browsing.record(name, ask.db)
    except InputError as error:
        raise Refusal(404, str(error)) from None


def _analysis(ask: Ask, record: LayoutRecord) -> Analysis:
    query = [pair for pair in ask.query if pair[0] != "subarray"]
    return adsrepo.analyze(record.id, **parameters.arguments(adsrepo.analyze, query, ask.files), db=ask.db)


def page(ask: Ask, name: str) -> Reply:
    """Its parameters are those of `analyze`, so the layout stays whatever the conditions."""
    record, error = _record(ask, name), None
    try:
        array = _analysis(ask, record)
    except InputError as problem:
        if ask.as_json:
            raise
        array, error = _analysis(replace(ask, query=()), record), str(problem)
    return view(ask, record, array, error)


def view(ask: Ask, record: LayoutRecord, array: Analysis, error: str | None = None) -> Reply:
    def document() -> dict[str, Any]:
        return {**array.to_dict(), "layout_id": record.id, "layout": record.to_dict()}

    if ask.as_json:
        return Reply.of_json(document())
    files = arrays.files(ask, array, () if error else ask.query)
    if ask.links.is_static:
        links = ask.links.seen_from(ask.path)
        files = [(kind.upper(), links.file(f"{ask.path}/file/{own}")) for kind, own in STATIC_FILES.items()]
    values = {
        "record": record,
        "view": arrays.view(array),
        "files": files,
        "error": error,
        "wording": wording,
    }
    return rendering.page(ask, "layout", document, 400 if error else 200, fields=_CONDITIONS, **values)


def file(ask: Ask, name: str, format: str) -> Reply:
    return arrays.file(ask, format, _analysis(ask, _record(ask, name)))


def compare(ask: Ask) -> Reply:
    """Only ids: no parameter names a file, and a list of them has no room for a set."""
    names = [
        name for key, text in ask.query if key == "ids" for name in re.split(r"[,\s]+", text.strip()) if name
    ]
    found, error, query = None, None, [pair for pair in ask.query if pair[0] != "ids"]
    try:
        if names or ask.as_json:
            ids = [_record(ask, name).id for name in names]
            found = adsrepo.compare(ids, **parameters.arguments(adsrepo.analyze, query, ask.files), db=ask.db)
    except InputError as problem:
        if ask.as_json:
            raise
        error = str(problem)
    if found and ask.as_json:
        return Reply.of_json(found.to_dict())
    values: dict[str, Any] = {
        "found": found,
        "error": error,
        "ids": names,
        "fields": _CONDITIONS,
        "wording": comparisons,
    }
    if found:
        values |= {"curves": drawings.polylines(overlaid(found)), "floor": floor_of(found)}
        values |= {"pictures": list(map(drawings.layout, found.arrays))}
    return rendering.page(ask, "compare", dict, 400 if error else 200, **values)
