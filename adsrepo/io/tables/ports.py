"""A table's `port` column, which numbers its elements for a Touchstone file."""

import re

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.io.tables.places import Positions, Slots
from adsrepo.io.tables.table import Table
from adsrepo.sets.shape import Ints

_NUMBER = re.compile(r"(?i)(?:p|port)?[ _]?([0-9]{1,9})(?:[.,]0*)?")


def numbers(table: Table) -> Ints | None:
    """From 0, and -1 for a row that has none. The column may still serve as the table's index.

    A column that cannot be read numbers no port, so a Touchstone file is refused and not taken in slot order.
    """
    column = table.peek("port")
    table.recast("port", "counter")
    if not column or table.count > limits.COUPLED_PORTS:
        return None
    found = np.array([int(own[1]) if (own := _NUMBER.fullmatch(cell)) else -1 for cell in column.cells])
    given = found[found >= 0]
    if (
        len(found) < table.count
        or not 0 < len(given) == len(set(given))
        or given.max() > limits.COUPLED_PORTS
    ):
        table.note(f"Not used: the {table.kind} {column.name[:40]}, which gives no number to each port.")
        return np.full(table.count, -1)
    return np.asarray(np.maximum(-1, found - (given.min() > 0)))


def placed(numbers: Ints | None, slots: Slots | None, positions: Positions | None) -> NDArray | None:
    """As `Saved.ports`. A port that no row has is NaN, or has the slot -1."""
    if numbers is None:
        return None
    rows: NDArray = positions.rows if positions else np.pad(slots.indices if slots else [], ((0, 0), (0, 2)))
    every = np.full((max(1, numbers.max() + 1), 3), np.nan if positions else -1)
    every[numbers[numbers >= 0]] = rows[numbers >= 0, :3]
    return every
