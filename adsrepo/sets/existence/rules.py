"""Every rule, in the order in which they are tried."""

from collections.abc import Callable, Iterator

from sympy import factorint

from adsrepo.sets.cell import Cell
from adsrepo.sets.existence import classical, counting, with_multipliers

Rule = Callable[[Cell], str | None]

DIFFERENCE_SET_RULES: list[Rule] = [
    classical.schutzenberger,
    classical.bruck_ryser_chowla,
    classical.mann,
    classical.turyn,
]
GENERAL_RULES: list[Rule] = [counting.involutions, counting.intersection_numbers]
LATER_RULES: list[Rule] = [
    classical.field_descent,
    with_multipliers.mann,
    with_multipliers.orbits,
    classical.mcfarland,
]
"""For difference sets too. They take longer, and are longer to check."""


def obstructions(cell: Cell) -> Iterator[str]:
    """The reason of each rule that denies the cell, the simplest first."""
    cell = cell.normal
    rules = DIFFERENCE_SET_RULES + GENERAL_RULES + LATER_RULES if cell.is_difference_set else GENERAL_RULES
    return filter(None, (rule(cell) for rule in rules if cell.k >= 2))


def obstruction(cell: Cell) -> str | None:
    """Why no exact set exists in this cell, or None if no theorem here says so."""
    return next(obstructions(cell), None)


def depends_on_group(cell: Cell) -> bool:
    """Whether a "no" for this cell leaves the question open for another abelian group of its order.

    A squarefree order has only the cyclic group. The theorems tried here use only N, K and Λ.
    """
    if max(factorint(cell.n).values()) == 1:
        return False
    cell = cell.normal
    theorems = (classical.schutzenberger, classical.bruck_ryser_chowla, classical.mann, classical.mcfarland)
    return not (cell.is_difference_set and any(theorem(cell) for theorem in theorems))
