"""The list of all non-existence rules, and the functions that apply them to a cell."""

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
"""The rules that are tried first for a difference set."""

GENERAL_RULES: list[Rule] = [counting.involutions, counting.intersection_numbers]
"""The rules that hold for almost difference sets too."""

LATER_RULES: list[Rule] = [
    classical.field_descent,
    with_multipliers.mann,
    with_multipliers.orbits,
    classical.mcfarland,
]
"""The rules that are tried last for a difference set. They are slower, and their reasons harder to check."""

_RULES_FOR_ANY_GROUP: list[Rule] = [
    classical.schutzenberger,
    classical.bruck_ryser_chowla,
    classical.mann,
    classical.mcfarland,
]
"""The rules for a difference set that use only N, K and Λ, and so hold in every abelian group of order N."""


def obstructions(cell: Cell) -> Iterator[str]:
    """Yield the reason of every rule that says that the cell has no exact set, the simplest first."""
    cell = cell.normal
    if cell.k < 2:
        return
    rules = DIFFERENCE_SET_RULES + GENERAL_RULES + LATER_RULES if cell.is_difference_set else GENERAL_RULES
    for rule in rules:
        reason = rule(cell)
        if reason:
            yield reason


def obstruction(cell: Cell) -> str | None:
    """Return the simplest reason why the cell has no exact set, or None if no rule gives one."""
    return next(obstructions(cell), None)


def depends_on_group(cell: Cell) -> bool:
    """Return whether a "no" for this cell leaves the question open for another abelian group of order N."""
    if max(factorint(cell.n).values()) == 1:
        return False  # The only abelian group of a squarefree order is the cyclic one.
    cell = cell.normal
    if not cell.is_difference_set:
        return True
    return not any(rule(cell) for rule in _RULES_FOR_ANY_GROUP)
