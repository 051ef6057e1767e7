"""The custom array file of Ansys HFSS: a count, then x, y, z, amplitude and phase for each element."""

import itertools
import re
from collections.abc import Iterator

from adsrepo.io.item import Found, Hints
from adsrepo.io.tables import layout, rows


def _rows(text: str) -> Iterator[rows.Row]:
    return rows.of(enumerate(text.split("\n"), 1), " ")


def recognises(text: str, hints: Hints) -> bool:
    head = [cells for _, cells in itertools.islice(_rows(text[:10_000]), 3)]
    if len(head) < 2 or len(head[0]) != 1 or not head[0][0].isdecimal() or {*map(len, head[1:])} != {5}:
        return False
    return hints.suffix == ".hfss" or any(re.search(r"\d[a-z]{2}|\.\d*[1-9]", cell) for cell in head[-1])


def read(text: str, hints: Hints) -> Iterator[Found]:
    """A phase with no unit is in radians, as HFSS takes it."""
    (_, (count,)), *found = _rows(text)
    table = rows.table(["x", "y", "z", "amplitude", "phase_rad"], found, [], hints)
    if count.lstrip("0") != str(table.count):
        table.note(
            f"Its first line counts {count[:20]} elements, but it has {table.count}; HFSS needs them equal."
        )
    if any(row[4][-1:].isdigit() and row[4].strip("0.") for _, row in found):
        table.note("Phases with no unit were taken as radians, as HFSS takes them.")
    return layout.found_in(table, hints)
