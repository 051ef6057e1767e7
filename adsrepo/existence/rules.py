"""Every rule, in the order in which they are tried."""

from collections.abc import Callable

from adsrepo.existence import classical, counting
from adsrepo.sets.cell import Cell

Rule = Callable[[Cell], str | None]

DIFFERENCE_SET_RULES: list[Rule] = [
    classical.schutzenberger,
    classical.bruck_ryser_chowla,
    classical.mann,
    classical.turyn,
]
GENERAL_RULES: list[Rule] = [counting.involutions, counting.intersection_numbers]


def obstruction(cell: Cell) -> str | None:
    """Why the cell has no exact set, or None if no rule says so."""
    cell = cell.normal
    if cell.k < 2:
        return None
    for rule in DIFFERENCE_SET_RULES + GENERAL_RULES if cell.is_difference_set else GENERAL_RULES:
        if reason := rule(cell):
            return reason
    return None
