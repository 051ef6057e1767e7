"""An exported catalogue as a table: a set in each row. A spreadsheet may have saved it in its own way."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.formats import documents
from adsrepo.io.item import Fault, Found, Hints
from adsrepo.io.spellings.comments import HASH_COMMENT
from adsrepo.io.tables.headings import words_of
from adsrepo.io.text.json_values import decode

Row = dict[str, str]


def _name(heading: str) -> str:
    return "_".join(words_of(heading))


def is_header(names: Iterable[str]) -> bool:
    return {"shape", "elements"} <= set(map(_name, names))


def _header(text: str) -> re.Match[str] | None:
    lines = re.finditer(r"(?im)^.*elements.*$", text[:20_000])
    return next((line for line in lines if is_header(re.split(r'[,;\t"]', line[0]))), None)


def recognises(text: str, _: Hints) -> bool:
    return _header(text) is not None


def read(text: str, hints: Hints) -> Iterator[Found]:
    header = _header(text)
    assert header
    skipped = text.count("\n", 0, header.start())
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.SET_CHARACTERS))
    delimiter = max(",;\t", key=header[0].count)
    reader = csv.reader(io.StringIO(text[header.start() :]), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from read_rows(((skipped + reader.line_num, cells) for cells in reader), hints)
    except csv.Error as error:
        raise InputError(f"not valid CSV at line {skipped + reader.line_num}: {error}") from None


def read_rows(numbered: Iterator[tuple[int, Sequence[str]]], hints: Hints) -> Iterator[Found]:
    """Rows with their line numbers, the header first."""
    names = list(map(_name, next(numbered)[1]))
    while not names[-1]:
        names.pop()
    if len(set(filter(None, names))) < len(list(filter(None, names))):
        raise InputError("two columns have the same name")
    for line, cells in numbered:
        cells = [cell.strip() for cell in cells]
        if any(cells[len(names) :]):
            yield Fault(line, f"the row has {len(cells)} cells, and the header {len(names)}")
        elif any(cells) and not re.match(HASH_COMMENT, cells[0]):
            yield from _record(dict(zip(names, cells, strict=False)), line, hints)


def _number(text: str, name: str) -> float:
    return limits.real_number(text.replace(",", ".").replace("−", "-"), f"the column {name}", -1e15)


def _record(row: Row, line: int, hints: Hints) -> Iterator[Found]:
    record: dict[str, Any] = {name: text for name, text in row.items() if text and name}
    try:
        for name in record.keys() & {"n", "k", "lambda", "t"}:
            number = _number(row[name], name)
            record[name] = number if number % 1 else int(number)
        for name in record.keys() & {"source", "other_sources", "other_elements"}:
            record[name] = decode(row[name])[0] if row[name][0] in "[{" else row[name]
        if "shape" in record and not re.search("[xX×]", row["shape"]):
            record["shape"] = [_number(row["shape"], "shape")]
        if "elements" in record:
            listed = row["elements"].translate(str.maketrans("{}()\xa0", "[][] "))
            listed = re.sub(r"(?<=[\d\]])[\s;]+(?=[\d\[])", ",", listed)
            record["elements"], end = decode(listed := listed if listed[0] == "[" else f"[{listed}]")
            if end < len(listed):
                raise InputError(f"{excerpt(listed[end:])} follows the elements")
    except InputError as error:
        yield Fault(line, str(error))
    else:
        yield from documents.found_in(record, line, hints)
