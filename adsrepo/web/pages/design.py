"""The design form, its result and its files."""

from dataclasses import replace
from typing import Any

import adsrepo
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.spec.model import Spec, declarations
from adsrepo.catalogue.browsing import catalogues, layouts
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.report.text import subarrays, tables
from adsrepo.web import parameters, rendering
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.pages import arrays
from adsrepo.web.shown import layout_digest

_FOR_REFINING = [name for name, one in declarations("design").items() if "refine" in one.needs]
_NOT_OPTIONS = ("layout", "shown")


def arguments_of(ask: Ask) -> dict[str, Any]:
    """Those of `design`, and the `layout` that is to stay."""
    query = [pair for pair in ask.query if pair[0] not in _NOT_OPTIONS]
    return parameters.arguments(adsrepo.design, query, ask.files) | {"layout": ask.get("layout")}


def made_of(arguments: dict[str, Any], db: PathLike) -> Design:
    """A layout stays for as long as the slots and the count are its own."""
    plain = {name: value for name, value in arguments.items() if name != "layout"}
    if not (name := arguments["layout"]) or not layouts.fits(plain, name, db):
        return adsrepo.design(**plain, db=db)
    made = adsrepo.design(**layouts.with_layout(plain, name, db), db=db)
    return made if made.refinement else replace(made, layout_id=name)


def refines(arguments: dict[str, Any]) -> bool:
    asked = Spec.read({name: value for name, value in arguments.items() if name != "layout"})
    return asked.implies_refining


def _is_long(arguments: dict[str, Any]) -> bool:
    return refines(arguments | ({"psl": None} if arguments["layout"] else {}))


def _arguments_of_get(ask: Ask) -> dict[str, Any]:
    """Return the arguments of a GET, which may not refine."""
    if _is_long(arguments := arguments_of(ask)):
        raise InputError("a GET never refines; POST the same parameters to /jobs/design.json")
    if ask.path.startswith("design"):
        # The form has these fields for its Refine button, but `best` heeds the limit on the width too.
        unused = set(_FOR_REFINING)
        if arguments.get("best"):
            unused.remove("max_broadening")
        arguments = {name: value for name, value in arguments.items() if name not in unused}
    if arguments.get("best") and arguments.keys() & {"time", "generations"}:
        raise InputError("a GET adapts for the usual time; POST the same parameters to /jobs/design.json")
    return arguments


def _request(ask: Ask) -> list[tuple[str, str]]:
    """Return the parameters that decide the design, in an order that does not depend on the address."""
    return sorted((pair for pair in ask.query if pair[0] != "shown"), key=lambda pair: pair[0])


def _design_now(ask: Ask, arguments: dict[str, Any]) -> Design:
    """Design without storing. An adapted layout is reused until the user's stored layouts change."""
    db = catalogues.unsaved(ask.db)
    if not arguments.get("best"):
        return made_of(arguments, db)
    assert ask.shown
    key = (_request(ask), layouts.ids_of_users(db))
    if earlier := ask.shown.recall(key):
        return earlier
    design = made_of(arguments, db)
    if design.layout_id is None:
        ask.shown.keep(key, design)
    return design


def designed(ask: Ask) -> Design:
    """Return the design of a GET. With the parameter `shown`, that is the layout which a page showed."""
    arguments = _arguments_of_get(ask)
    digest = ask.get("shown")
    if not digest:
        return _design_now(ask, arguments)
    assert ask.shown
    design = ask.shown.recall((_request(ask), digest)) or _design_now(ask, arguments)
    if layout_digest(design) != digest:
        raise Refusal(410, "the layout of that page is no longer kept; load the page again for its files")
    return design


def _pinned(ask: Ask, design: Design) -> Ask:
    """Keep the design, and return the request with a `shown` that leads its links to this very layout."""
    assert ask.shown
    digest = layout_digest(design)
    ask.shown.keep((_request(ask), digest), design)
    query = [pair for pair in ask.query if pair[0] != "shown"]
    return replace(ask, query=(*query, ("shown", digest)))


def _form(ask: Ask, status: int = 200, **values: Any) -> Reply:
    fields = parameters.fields("design", "refine", "time")  # those two are beside the buttons
    usual: dict[str, Any] = {
        "error": None,
        "waits": False,
        "starting": {},
        "view": None,
        "kept": ask.get("layout"),
    }
    return rendering.page(
        ask, "design", lambda: {"parameters": dict(ask.query)}, status, fields=fields, **usual | values
    )


def page(ask: Ask) -> Reply:
    try:
        if not ask.query or (not ask.as_json and _is_long(arguments_of(ask))):
            return _form(ask, waits=True) if ask.query else _form(ask, starting={"scan_range": "45"})
        made = designed(ask)
    except InputError as error:
        if ask.as_json:
            raise
        return _form(ask, 400, error=str(error))
    return Reply.of_json(made.to_dict()) if ask.as_json else result(_pinned(ask, made), made)


def result(ask: Ask, made: Design) -> Reply:
    """At /design, or at the address of the job that made it."""
    files = arrays.files(ask, made, ask.query if ask.path == "design" else ())
    values: dict[str, Any] = {
        "made": made,
        "files": files,
        "bounds": tables.bounds_table(made),
        "kept": made.layout_id,
        "partition": made.partition and (subarrays.origin(made), subarrays.pieces(made)),
    }
    return _form(ask, view=arrays.view(made), **values)


def file(ask: Ask, name: str, made: Design | None = None) -> Reply:
    bare = replace(ask, query=tuple(pair for pair in ask.query if pair[0] != "subarray"))
    return arrays.file(ask, name, made or designed(bare))
