"""The page that takes a user's set or layout."""

import inspect
from collections.abc import Callable
from typing import Any

import adsrepo
from adsrepo.arrays.spec.model import Spec, declarations
from adsrepo.catalogue.browsing import layouts
from adsrepo.catalogue.import_ import ImportResult, store_as_analyzed
from adsrepo.errors import InputError
from adsrepo.options import Group
from adsrepo.web import drawings, limits, parameters, rendering, uploads
from adsrepo.web.messages import Ask, Reply
from adsrepo.web.pages import arrays


def _call(function: Callable[..., Any], content: bytes, options: dict[str, Any], **more: Any) -> Any:
    """With the options that it knows. Bytes are never taken for the name of a file."""
    known = inspect.signature(function).parameters
    return function(content, **{name: value for name, value in options.items() if name in known}, **more)


def _options(ask: Ask) -> dict[str, Any]:
    fields = [pair for pair in ask.query if pair[0] not in ("text", "store", "file", "subarray")]
    return parameters.arguments(adsrepo.analyze, fields, ask.files)


def _content(ask: Ask) -> bytes:
    if (text := ask.get("text")) and ask.get("file"):
        raise InputError("give either a file or text, not both")
    sent = uploads.resolved("file", ask.get("file") or "", ask.files)
    return (text or sent).encode(errors="replace") if isinstance(sent, str) else sent.content


def file(ask: Ask, name: str) -> Reply:
    return arrays.file(ask, name, adsrepo.analyze(_content(ask), **_options(ask), db=ask.db))


def _store(ask: Ask, content: bytes, options: dict[str, Any], found: dict[str, Any]) -> ImportResult:
    """Store the exact sets, and the layout under the conditions that the page shows it with.

    A bare set is also stored as a layout if the form gives it conditions, such as a taper or an element.
    """
    conditions = [
        name
        for name, value in options.items()
        if value and declarations("analyze")[name].group != Group.INPUT
    ]
    is_exact_set = "verified" in found and found["verified"].ok
    has_conditions = bool(conditions) and "analysis" in found
    if found["is_layout"] or has_conditions:
        return store_as_analyzed(content, Spec.read(options | {"db": ask.db}), with_set=is_exact_set)
    reading = {name: value for name, value in options.items() if name not in (*conditions, "unit")}
    stored: ImportResult = _call(adsrepo.import_, content, reading, db=ask.db)
    return stored


def _read(ask: Ask, content: bytes) -> dict[str, Any]:
    """A set has parameters and a layout has figures; one set is both."""
    options, found, errors = _options(ask), dict[str, Any](), []
    for name, function in (("verified", adsrepo.verify), ("analysis", adsrepo.analyze)):
        if "verified" not in found or len(found["verified"].sets) == 1:
            try:
                found[name] = _call(function, content, options | {"db": ask.db})
            except InputError as error:
                errors.append(error)
    if not found:
        raise errors[-1]
    is_set = "verified" in found and (found["verified"].ok or "analysis" not in found)
    found["is_layout"] = not is_set and layouts.is_layout(content, options)
    if ask.get("store"):
        found["stored"] = _store(ask, content, options, found)
    return found | ({"why_no_figures": str(errors[0])} if errors and "verified" in found else {})


def page(ask: Ask) -> Reply:
    found, error = dict[str, Any](), None
    try:
        if content := _content(ask):
            found = _read(ask, content)
    except InputError as problem:
        if ask.as_json:
            raise
        error = str(problem)

    def document() -> dict[str, Any]:
        parts = {
            name: found[name].to_dict() if name in found else None
            for name in ("verified", "analysis", "stored")
        }
        return parts | {"why_no_figures": found.get("why_no_figures")}

    if ask.as_json:
        return Reply.of_json(document())
    only = found["verified"].sets[0] if "verified" in found and len(found["verified"].sets) == 1 else None
    return rendering.page(
        ask,
        "verify",
        document,
        400 if error else 200,
        error=error,
        found=found,
        most=limits.SHOWN_SETS,
        view=arrays.view(found["analysis"]) if "analysis" in found else None,
        files="analysis" in found and arrays.files(ask, found["analysis"], ask.again),
        is_layout=found.get("is_layout"),
        counts=only and drawings.counts(only),
        fields=parameters.fields("analyze"),
        megabytes=limits.BODY_BYTES // 2**20,
    )
