"""An exported catalogue as a table, with a set or a layout in each row, perhaps as a spreadsheet saved it.

Each row is turned into the record that a JSON export would have, and is then read as that.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.contents import BadRecord, ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import COMMENT, content_lines, delimiter_of, split_rows
from adsrepo.io.formats import documents
from adsrepo.io.tables.headings import words_of
from adsrepo.io.text.json_values import decode
from adsrepo.io.writers import rows

_MAX_HEAD_CHARACTERS = 20_000
_NUMBER_KEYS = ("n", "k", "lambda", "t")
_JSON_KEYS = ("source", "other_sources", "other_elements", "record")
_DERIVED_KEYS = {column.name for column in rows.SET_COLUMNS if column.type == "REAL"}
_KEYS_FROM_SOURCE = {"description", *rows.SOURCE_COLUMNS}
_TO_SQUARE_BRACKETS = str.maketrans("{}()\xa0", "[][] ")
_SEPARATOR_WITHOUT_COMMA = re.compile(r"(?<=[\d\]])[\s;]+(?=[\d\[])")


def recognises(text: str, _: ReadingHints) -> bool:
    """Tell whether a text has the header of an exported catalogue near its start."""
    return _find_header(text) is not None


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the set, fact or layout of each row."""
    header = _find_header(text)
    assert header
    lines_above = text.count("\n", 0, header.start())
    delimiter = delimiter_of(header[0])
    # The cells keep their commas, since 1,234 is two elements here.
    return read_rows(split_rows(content_lines(text, lines_above + 1), delimiter), hints)


def is_header(names: Iterable[str]) -> bool:
    """Tell whether some headings are those of an exported catalogue."""
    keys = {_key_of(name) for name in names}
    return {"shape", "elements"} <= keys or {"id", "kind", "shape", "record"} <= keys


def read_rows(
    numbered_rows: Iterator[tuple[int, Sequence[str]]], hints: ReadingHints
) -> Iterator[ParsedEntry]:
    """Yield what each row holds. The rows come with their line numbers, and the first is the header."""
    _, header = next(numbered_rows)
    keys = [_key_of(heading) for heading in header]
    while not keys[-1]:
        keys.pop()
    filled_keys = [key for key in keys if key]
    if len(set(filled_keys)) < len(filled_keys):
        raise InputError("two columns have the same name")

    for line, row in numbered_rows:
        cells = [cell.strip() for cell in row]
        if any(cells[len(keys) :]):
            yield BadRecord(line, f"the row has {len(cells)} cells, but the header has {len(keys)}")
            continue
        if not any(cells) or COMMENT.match(cells[0]):
            continue
        try:
            record = _parse_row({key: cell for key, cell in zip(keys, cells, strict=False) if key and cell})
        except InputError as error:
            yield BadRecord(line, str(error))
        else:
            yield from documents.read_document(record, line, hints)


def _key_of(heading: str) -> str:
    """Return the JSON key of a heading, so that `Other Sources` becomes `other_sources`."""
    return "_".join(words_of(heading))


def _find_header(text: str) -> re.Match[str] | None:
    for line in re.finditer(r"(?im)^.*(?:elements|record).*$", text[:_MAX_HEAD_CHARACTERS]):
        if is_header(re.split(r'[,;\t"]', line[0])):
            return line
    return None


def _parse_row(cells: dict[str, str]) -> dict[str, Any]:
    """Return the record of a row, given the cells that are not empty by their keys."""
    repeated_keys = _DERIVED_KEYS | _KEYS_FROM_SOURCE if "source" in cells else _DERIVED_KEYS
    record: dict[str, Any] = {key: cell for key, cell in cells.items() if key not in repeated_keys}
    for key in _NUMBER_KEYS:
        if key in cells:
            number = _parse_number(cells[key], key)
            record[key] = number if number % 1 else int(number)
    for key in _JSON_KEYS:
        if key in cells and cells[key].startswith(("[", "{")):
            record[key], _ = decode(cells[key])
    if "shape" in cells and not re.search("[xX×]", cells["shape"]):
        record["shape"] = [_parse_number(cells["shape"], "shape")]
    if "elements" in cells:
        record["elements"] = _parse_elements(cells["elements"])
    return record


def _parse_number(text: str, key: str) -> float:
    return limits.real_number(text.replace(",", ".").replace("−", "-"), f"the column {key}", -1e15)


def _parse_elements(cell: str) -> Any:
    """Read numbers or tuples, in any brackets or none, with commas, semicolons or spaces between them."""
    text = _SEPARATOR_WITHOUT_COMMA.sub(",", cell.translate(_TO_SQUARE_BRACKETS))
    if not text.startswith("["):
        text = f"[{text}]"
    elements, end = decode(text)
    if end < len(text):
        raise InputError(f"{excerpt(text[end:])} follows the elements")
    return elements
