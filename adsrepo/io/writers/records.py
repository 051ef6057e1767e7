"""Writing a set as text, and the records of a catalogue as JSON Lines, CSV or JSON."""

import csv
import io
import json
from collections.abc import Callable, Iterable
from typing import Any

from adsrepo.errors import InputError, excerpt
from adsrepo.files import PathLike, check_target
from adsrepo.naming import option
from adsrepo.sets.results.record import Json
from adsrepo.sets.subset import Subset

_PLAIN_COLUMNS = ["id", "shape", "n", "k", "lambda", "t", "kind", "defect", "elements"]
_JSON_COLUMNS = ["source", "other_sources", "other_elements"]


def set_as_text(subset: Subset) -> str:
    """Write a set as text that can be read again, such as `{1,2,4} mod 7`."""
    return f"{_in_braces(subset.elements.tolist())} mod {subset.shape}"


def _in_braces(elements: list[Any]) -> str:
    """Write a list of numbers as `{1,2,4}`, or a list of pairs as `{(0,1),(1,3)}`."""
    inside = str(elements)[1:-1].replace(" ", "")
    return "{" + inside.replace("[", "(").replace("]", ")") + "}"


def _to_json_lines(records: Iterable[Json]) -> str:
    return "".join(json.dumps(record) + "\n" for record in records)


def _to_json(records: Iterable[Json]) -> str:
    """Write one JSON document, with the records grouped as in the JSON of an export's result."""
    groups: dict[str, list[Json]] = {"sets": [], "facts": [], "layouts": []}
    for record in records:
        if record["kind"] == "layout":
            groups["layouts"].append(record)
        elif "elements" in record:
            groups["sets"].append(record)
        else:
            groups["facts"].append(record)
    return json.dumps(groups) + "\n"


def _to_csv(records: Iterable[Json]) -> str:
    """Write a row for each record. Users' text stands only inside JSON, so no cell begins like a formula."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _PLAIN_COLUMNS + _JSON_COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(_csv_row(record) for record in records)
    return text.getvalue()


def _csv_row(record: Json) -> Json:
    """Return the cells of a record. A layout does not fit the columns, so its `source` holds all of it."""
    if record["kind"] == "layout":
        shape = record["grid"]["shape"] if record["grid"] else []
        record = {"id": record["id"], "shape": shape, "k": record["k"], "kind": "layout", "source": record}
    row = dict(record)
    row["shape"] = "x".join(map(str, record["shape"]))
    if "elements" in record:
        row["elements"] = _in_braces(record["elements"])
    for heading in _JSON_COLUMNS:
        row[heading] = _json_cell(record[heading]) if record.get(heading) else ""
    return row


def _json_cell(value: Any) -> str:
    """Write JSON with no semicolon, at which some spreadsheets would begin a cell inside a string."""
    return json.dumps(value).replace(";", "\\u003b")


WRITERS: dict[str, Callable[[Iterable[Json]], str]] = {
    "jsonl": _to_json_lines,
    "csv": _to_csv,
    "json": _to_json,
}
_FORMAT_BY_EXTENSION = {
    "": "jsonl",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".txt": "jsonl",
    ".csv": "csv",
    ".json": "json",
}


def format_of(path: PathLike) -> str:
    """Return the format that a file's extension calls for, or raise an error if we do not write that."""
    extension = check_target(path).suffix.lower()
    if extension not in _FORMAT_BY_EXTENSION:
        raise InputError(
            f"export does not write {excerpt(extension)} files; end the name in .jsonl, .json or .csv, "
            f"or add {option('format')}"
        )
    return _FORMAT_BY_EXTENSION[extension]
