"""HFSS's table of embedded elements: a source, the file of its far field, and x, y and z in metres."""

import re
from collections.abc import Iterator

from adsrepo.errors import InputError
from adsrepo.io.item import Found, Hints
from adsrepo.io.tables import layout
from adsrepo.io.tables.table import QUANTITY, Column, Table

_HEADER = re.compile(r"(?i)\s*(?:Source|Port) ?Name([\s,;]+)File ?Name[\s,;]+X[\s,;]+Y[\s,;]+Z\b(.*)")


def recognises(text: str, hints: Hints | None = None) -> bool:
    return bool(_HEADER.match(text[:1000].replace('"', "")))


def table_of(text: str) -> Table:
    """A source's name may hold spaces and commas, so the file is the cell before the first three numbers."""
    header = _HEADER.match(text := text.replace('"', ""))
    assert header
    lines, cells = list[int](), list[list[str]]()
    for number, line in enumerate(text[header.end() :].split("\n"), text.count("\n", 0, header.end()) + 1):
        words = [word.strip() for word in line[:2000].split(header[1].strip()[:1] or None)]
        numeric = [len(word) < 100 and bool(QUANTITY.fullmatch(word)) for word in words]
        if first := next((at for at in range(2, len(words) - 2) if all(numeric[at : at + 3])), None):
            lines.append(number)
            cells.append(words[first - 1 : first + 3])
        elif any(words):
            raise InputError(f"line {number} is not a source, a file, and x, y and z")
    files, *axes = zip(*cells, strict=True) if cells else [()] * 4
    columns = [Column(name, name, "m", own) for name, own in zip("xyz", axes, strict=True)]
    table = Table([Column("File Name", "ignore", None, files), *columns], lines)
    if header[2].strip(" \t,;"):
        table.note("Not used: its columns after Z.")
    return table


def read(text: str, hints: Hints) -> Iterator[Found]:
    return layout.found_in(table_of(text), hints)
