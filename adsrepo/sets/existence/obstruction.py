"""A theorem, and the numbers with which it rules out the exact sets of one cell."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, describe_group


@dataclass(frozen=True)
class Theorem:
    """A reason why a set cannot exist. In its statement, n is K - Λ."""

    key: str
    """The name under which the checker knows it."""
    name: str
    """What a sentence calls it after "by", with the year of its publication."""
    statement: str
    reference: str
    explain: Callable[..., str]
    """From the cell and the numbers as keywords, this makes the sentences that apply the theorem."""
    holds_in_any_group: bool = False
    """Whether it uses only N, K and Λ."""


@dataclass(frozen=True)
class Obstruction:
    """The proof that a cell in normal form has no exact set. As text, it is the reason for a user."""

    theorem: Theorem
    cell: Cell
    numbers: dict[str, Any]
    """All that the checker needs besides the group and K, as JSON."""

    def answer(self, cell: Cell) -> str:
        """Say which set does not exist and by which theorem, for any cell that has this normal form."""
        group = describe_group(cell.shape.sides)
        if self.theorem.holds_in_any_group:
            group = f"any abelian group of order {cell.n}"
        return f"No {cell.set_name} exists in {group}, by {self.theorem.name}"

    def proof(self, cell: Cell) -> str:
        """Give the arithmetic that applies the theorem, for any cell that has this normal form."""
        explanation = self.theorem.explain(self.cell, **self.numbers)
        if cell.k == self.cell.k:
            return f"Proof: {explanation}"
        return f"Proof, for the set's complement, which would be a {self.cell.set_name}: {explanation}"

    def __str__(self) -> str:
        return f"{self.answer(self.cell)}. {self.proof(self.cell)}"


def name_quotient(sides: list[int]) -> str:
    """Write a quotient group as `Z_4 x Z_2`."""
    return " x ".join(f"Z_{side}" for side in Shape(*sides).sides)
