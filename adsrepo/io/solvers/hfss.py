"""The custom array file of Ansys HFSS: a count, and then x, y, z, amplitude and phase for each element.

HFSS takes a length with no unit to be in the model's unit, and a phase with no unit to be in radians.
"""

import itertools
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.delimited.cells import SPACES, content_lines, split_rows
from adsrepo.io.tables import layout, rows

if TYPE_CHECKING:
    from adsrepo.arrays.results.analysis import Analysis

_HEADINGS = ["x", "y", "z", "amplitude", "phase_rad"]
_UNIT_OR_FRACTION = re.compile(r"\d[a-z]{2}|\.\d*[1-9]")


def render(array: "Analysis", driven_index: int) -> bytes:
    """Write the file, with a unit on every length and every phase."""
    from adsrepo.io.solvers.excitation import Excitation

    elements = Excitation.of(array, driven_index).rows()
    lines = [str(len(elements))]
    for *position_m, amplitude, phase_deg in elements:
        position = " ".join(f"{1e3 * metres:.12g}mm" for metres in position_m)
        lines.append(f"{position} {amplitude:.12g} {phase_deg:.12g}deg")
    return "".join(line + "\n" for line in lines).encode()


def _split_rows(text: str) -> Iterator[rows.Row]:
    return split_rows(content_lines(text.replace('"', "")), SPACES)


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether text begins with a count and then rows of five cells.

    Rows of whole numbers may be sets, so they are taken for this format only in a file with its suffix.
    """
    first_rows = [cells for _, cells in itertools.islice(_split_rows(text[:10_000]), 3)]
    if len(first_rows) < 2:
        return False
    count_row, *element_rows = first_rows
    if len(count_row) != 1 or not count_row[0].isdecimal():
        return False
    if any(len(cells) != len(_HEADINGS) for cells in element_rows):
        return False
    return hints.suffix == ".hfss" or any(_UNIT_OR_FRACTION.search(cell) for cell in element_rows[-1])


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Read the layout, with a note if the count is wrong or if a phase has no unit."""
    (_, (count,)), *element_rows = _split_rows(text)
    table = rows.make_table(_HEADINGS, element_rows, [], hints)
    if count.lstrip("0") != str(table.row_count):
        table.note(
            f"The first line says that there are {count[:20]} elements, but the table has "
            f"{table.row_count}; HFSS needs the two numbers to be equal."
        )
    phases = [cells[_HEADINGS.index("phase_rad")] for _, cells in element_rows]
    if any(_is_bare_and_not_zero(phase) for phase in phases):
        table.note("Phases with no unit were taken as radians, as HFSS takes them.")
    return layout.read_table(table, hints)


def _is_bare_and_not_zero(number: str) -> bool:
    return number[-1:].isdigit() and bool(number.strip("0."))
