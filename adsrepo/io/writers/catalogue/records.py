"""Writing the records of a catalogue as JSON Lines, CSV or JSON."""

import csv
import io
import json
from collections.abc import Callable, Iterable

from adsrepo.errors import InputError, excerpt
from adsrepo.files import PathLike, check_target
from adsrepo.io.writers.notation import braces
from adsrepo.sets.results.record import Json

_PLAIN = ["id", "shape", "n", "k", "lambda", "t", "kind", "defect", "elements"]
_NESTED = ["source", "other_sources", "other_elements"]


def _lines(records: Iterable[Json]) -> str:
    return "".join(json.dumps(record) + "\n" for record in records)


def _document(records: Iterable[Json]) -> str:
    """Write one JSON document, with the records grouped as `export --json` prints them."""
    groups: dict[str, list[Json]] = {"sets": [], "facts": [], "layouts": []}
    for record in records:
        if record["kind"] == "layout":
            groups["layouts"].append(record)
        elif "elements" in record:
            groups["sets"].append(record)
        else:
            groups["facts"].append(record)
    return json.dumps(groups) + "\n"


def _table(records: Iterable[Json]) -> str:
    """Users' text stands only inside JSON, so no cell begins like a formula."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _PLAIN + _NESTED, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for record in records:
        if record["kind"] == "layout":
            shape = record["grid"]["shape"] if record["grid"] else []
            record = {
                "id": record["id"],
                "shape": shape,
                "k": record["k"],
                "kind": "layout",
                "source": record,
            }
        cells = {name: _inert(json.dumps(record[name])) for name in _NESTED if record.get(name)}
        cells["shape"] = "x".join(map(str, record["shape"]))
        if "elements" in record:
            cells["elements"] = braces(record["elements"])
        writer.writerow(record | dict.fromkeys(_NESTED, "") | cells)
    return text.getvalue()


def _inert(text: str) -> str:
    """A spreadsheet that splits at semicolons must not find the start of a cell inside a string."""
    return text.replace(";", "\\u003b")


WRITERS: dict[str, Callable[[Iterable[Json]], str]] = {"jsonl": _lines, "csv": _table, "json": _document}
_BY_EXTENSION = {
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
    if extension not in _BY_EXTENSION:
        raise InputError(
            f"export does not write {excerpt(extension)} files; end the name in .jsonl, .json or .csv, "
            "or add --format"
        )
    return _BY_EXTENSION[extension]
