"""Our own JSON and JSON Lines: sets, lists of sets, exported facts and saved designs."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.formats import designs, stored, variables
from adsrepo.io.item import Fact, Fault, Found, Hints, Item, Saved, unused
from adsrepo.io.tables import headings
from adsrepo.io.text.json_records import shape_of, source_of, subset_of
from adsrepo.io.text.json_values import blank_end, decode, shallow, whole_numbers
from adsrepo.sets.cell import Cell

_SET_KEYS = {
    "id",
    "shape",
    "n",
    "k",
    "lambda",
    "t",
    "kind",
    "defect",
    "elements",
    "source",
    "other_sources",
    "other_elements",
    "bounds_db",
    "ok",
    "off_shifts",
    "off_values",
    "misprint",
    "mend",
    "name",
    "note",
    "comment",
    "citation",
    "url",
    "licence",
    "license",
    "weights",
    "spacing",
    "element_cos",
    "envelope_rho",
}
_START = re.compile(r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:')


def recognises(text: str, _: Hints) -> bool:
    return bool(_START.match(text, blank_end(text)) or re.search(r'^\{"shape"', text[:5000], re.MULTILINE))


def _is_lines(text: str) -> bool:
    """Whether one of the first lines is a whole object by itself."""
    lines = (found[0].rstrip() for found in itertools.islice(re.finditer(r"(?m)^\{.*", text), 3))
    return any(line.endswith("}") and line.count("{") == line.count("}") for line in lines)


def read(text: str, hints: Hints) -> Iterator[Found]:
    """In JSON Lines a line that cannot be read is a fault of its own; in one document it ends the reading."""
    by_line = not text.startswith("[", blank_end(text)) and _is_lines(text)
    at, line = 0, 1
    while (start := blank_end(text, at)) < len(text):
        line += text.count("\n", at, start)
        end = text.find("\n", start) % (len(text) + 1)
        try:
            # A slice, since the decoder counts the lines before an error from the start of its text.
            document, at = decode(text[start:end]) if by_line else decode(text, start)
        except InputError as error:
            if not by_line:
                raise
            yield Fault(line, str(error))
            at = end
            continue
        at += start * by_line
        yield from found_in(document, line, hints)
        line += text.count("\n", start, at)


def _as_variables(document: Any) -> dict[str, np.ndarray] | None:
    """An object of columns, or a list of rows, with positions among them."""
    if isinstance(document, dict) and "subarrays" in document:
        return None
    if isinstance(document, dict) and len(lists := [v for v in document.values() if _is_rows(v)]) == 1:
        inner = _as_variables(lists[0])
        rest = {name: value for name, value in document.items() if value is not lists[0]}
        return (inner and _arrays(rest) | inner) or None
    if _is_rows(document):
        names = dict.fromkeys(name for row in document[:1000] for name in row)
        if not any(headings.parse(name).role == "x" for name in names):
            return None
        names |= dict.fromkeys(name for row in document for name in row)
        if len(names) > 100:
            raise InputError("its rows have over 100 different keys")
        document = {name: [row.get(name, "") for row in document] for name in names}
    if not isinstance(document, dict):
        return None
    roles = {headings.parse(name).role for name in document}
    return _arrays(document) if roles & {"x", "positions"} else None


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _arrays(document: dict[str, Any]) -> dict[str, np.ndarray]:
    try:
        return {name: np.array(shallow(value), str) for name, value in document.items() if value is not None}
    except InputError:
        raise
    except ValueError:
        raise InputError("the rows of a list in it differ in length") from None


def found_in(document: Any, line: int | None, hints: Hints) -> Iterator[Found]:
    is_record = isinstance(document, dict) and "shape" in document and "elements" in document
    if not is_record and (arrays := _as_variables(document)):
        yield from variables.found_in(arrays, hints)
        return
    if isinstance(document, dict) and "elements" not in document and "subarrays" not in document:
        if isinstance(document.get("set"), dict):
            document = document["set"]
        elif isinstance(document.get("sets"), list):
            lists = map(document.get, ("sets", "facts", "layouts"))
            document = [record for own in lists if isinstance(own, list) for record in own]
    for index, record in enumerate(document if isinstance(document, list) else [document], 1):
        try:
            if not isinstance(record, dict):
                raise InputError(
                    f'{excerpt(record)} is not a set such as {{"shape": [7], "elements": [1, 2, 4]}}'
                )
            if record.get("kind") in ("proof", "claim", "effort"):
                yield _fact(record)
            elif record.get("kind") == "layout":
                yield stored.found_in(record, line)
            elif "subarrays" in record:
                yield from designs.found_in(record, line, hints)
            else:
                yield _set(record, line, hints)
                yield from unused("key", sorted(record.keys() - _SET_KEYS))
        except InputError as error:
            yield Fault(line, f"entry {index}: {error}" if isinstance(document, list) else str(error))


def _set(record: dict[str, Any], line: int | None, hints: Hints) -> Item:
    shape = shape_of(record, hints)
    subset = subset_of(record, shape, one_based=hints.one_based and "id" not in record)
    ours = record.get("id") == subset.id
    source = source_of(record.get("source"), ours=ours)
    if "method" not in source:
        texts = ("name", "note", "comment", "citation", "url", "licence", "license")
        source |= {key: record[key] for key in texts if isinstance(record.get(key), str)}
    claim = {
        name: int(whole_numbers([record[name]], name).ravel()[0] if record[name] != [] else -1)
        for name in ("n", "k", "lambda", "t")
        if record.get(name) is not None
    }
    others = []
    sources, forms = record.get("other_sources"), record.get("other_elements")
    if ours and isinstance(sources, list) and isinstance(forms, list):
        for other, form in zip(sources, forms, strict=False):
            twin = subset if form is None else subset_of({"elements": form}, shape)
            if (twin.k, twin.defect) != (subset.k, subset.defect) or "method" not in source_of(
                other, ours=True
            ):
                raise InputError('"other_elements" and "other_sources" do not belong to this set')
            others.append((twin, other))
    saved = (
        Saved((designs.part(record, subset, hints),), record.get("spacing"))
        if record.keys() & {"weights", "spacing", "element_cos", "envelope_rho"}
        else None
    )
    return Item(hints.fit(subset), line, claim, source, record.get("kind") == "near", tuple(others), saved)


def _fact(record: dict[str, Any]) -> Fact:
    cell, kind = Cell.checked(shape_of(record, Hints()), record.get("k")), record["kind"]
    details = record["source"] if isinstance(record.get("source"), dict) else {}
    texts = {
        name: str(details.get(name, "")).encode(errors="replace").decode()
        for name in ("citation", "comment", "method")
    }
    if kind == "claim":
        status = limits.one_of(details.get("status"), "a claim's status", ("yes", "no"))
        return Fact(cell, kind, (status, texts["citation"], texts["comment"]))
    if kind == "effort":
        rounds, defect = (
            limits.whole_number(details.get(name), f"an effort's {name}", 0) for name in ("rounds", "defect")
        )
        seconds = limits.real_number(details.get("seconds"), "an effort's seconds", 0)
        return Fact(cell, kind, (texts["method"], rounds, seconds, defect))
    return Fact(cell, kind)
