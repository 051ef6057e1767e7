"""Sets as people write them in papers, programs and spreadsheets: from text to rows of numbers.

Around the numbers may stand a label, claimed parameters and a modulus. A line of words before them
is a title. Any other word is an error, since it may be a mistyped element.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Fault, Found, Hints, Item, unused
from adsrepo.io.meanings import choice
from adsrepo.io.meanings.grid import Grid
from adsrepo.io.spellings import registry
from adsrepo.io.text import brackets
from adsrepo.io.text.statements import Statement, split
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_OR_POSITIONS = "; if these are positions, give their unit, as in --unit mm or --unit wavelengths"


@dataclass
class _Record:
    """The lines that belong to one set, or to one list of sets."""

    line: int = 0
    lines: list[str] = field(default_factory=list)
    sides: list[int] | None = None
    heading: list[int] | None = None
    """The sides on a line of their own, which hold for all the sets below it."""
    claim: dict[str, int] = field(default_factory=dict)
    words: list[str] = field(default_factory=list)
    error: str | None = None
    labelled: bool = False
    titled: bool = False

    def items(self, hints: Hints) -> Iterator[Item | Fault]:
        source = {"note": " ".join(self.words)[:300]} if self.words else {}
        try:
            if self.error:
                raise InputError(self.error)
            sides = self.sides or self.heading
            own = Shape.parse(sides) if sides else None
            shape = own or hints.shape
            if shape is None and "n" in self.claim:
                shape = Shape.parse(self.claim["n"])
            for grid in brackets.grids(self.lines, shape):
                # Parameters give N, but not the sides of a plane.
                planar = not own and not hints.shape and len(grid.rows) > 1 and len(grid.rows[0]) > 1
                found = self._subsets(grid, shape, hints, planar=planar)
                yield from (Item(hints.fit(one), self.line, self._claim_for(one), source) for one in found)
        except InputError as error:
            if self.claim.keys() == {"n"} and not hints.shape and not self.sides and "range" in str(error):
                error = InputError(f"{error}; if n counts the elements, give the length with --shape")
            is_open = (
                hints.any_layout
                and not hints.read_as
                and re.search("whole number|--shape,|range", str(error))
            )
            yield Fault(self.line or None, f"{error}{_OR_POSITIONS if is_open else ''}")

    def _claim_for(self, subset: Subset) -> dict[str, int]:
        """A label `n=7:` before seven elements of a longer set counts them."""
        return {"k": subset.k} if self.claim == {"n": subset.k} != {"n": subset.shape.n} else self.claim

    @staticmethod
    def _subsets(grid: Grid, shape: Shape | None, hints: Hints, *, planar: bool) -> list[Subset]:
        is_pairs = grid.bracketed and all(len(row) == 2 for row in grid.rows)
        is_matrix = shape is not None and len(grid.tokens) == shape.n
        return choice.subsets(grid, None if planar and (is_pairs or is_matrix) else shape, hints)


def _is_typo(said: Statement, record: _Record) -> bool:
    """Words where numbers belong: a short one in a column, or some in a row below a header or data."""
    if not said.words or said.data or said.claim or said.sides or record.labelled:
        return False
    has_number = re.search(r"(?:^|[,;\t])[-+]?[\d.]+(?:$|[,;\t])", said.words)
    in_column = record.lines and max(len(record.lines[-1]), len(said.words)) < 12
    return bool(in_column or (has_number and (record.lines or record.titled)))


def _follows(said: Statement, record: _Record, *, is_last: bool) -> bool:
    """Whether the record is complete, and this is the start of the next."""
    if not record.lines or (not said.data and not said.words and (said.sides or is_last)):
        return False
    bracketed = said.data[:1] in ("[", "{")
    return bool(said.words or said.claim or record.sides or (bracketed and (said.sides or record.labelled)))


def recognises(text: str, _: Hints) -> bool:
    return True


def read(text: str, hints: Hints) -> Iterator[Found]:
    if text.count("\n") > limits.TEXT_LINES:
        raise InputError(
            f"it is past the limit of {limits.TEXT_LINES:,} lines; for many sets, use JSON Lines"
        )
    record, statements = _Record(), split(registry.rewritten(text, hints))
    following = next(statements, None)
    while following:
        (line, own, comments), following = following, next(statements, None)
        said = Statement.parse(line, own, alone=following is None and not record.lines)
        if not said.data and (setting := re.fullmatch(r"([^\W\d][\w ]*?) ?= ?[-+]?[\d.]\S*", said.words)):
            yield from unused("variable", [setting[1]])
            continue
        if _is_typo(said, record):
            record.error = record.error or f"{excerpt(said.words)} on line {line} is not a number"
            continue
        if _follows(said, record, is_last=following is None):
            yield from record.items(hints)
            record = _Record(heading=record.heading)
        record.words += [*filter(None, [*comments, said.words])][: max(0, 4 - len(record.words))]
        record.claim |= said.claim
        record.titled |= bool(said.words)
        if said.data:
            record.line = record.line or line
            record.labelled |= bool(said.words) and said.data[0] in "[{"
            record.lines.append(said.data)
        if record.lines:
            record.sides = said.sides or record.sides
        elif said.sides or "n" in said.claim:
            record.heading = said.sides or (
                [said.claim["n"]] if len(said.claim) == 1 and not hints.shape else None
            )
    if record.lines or record.error:
        yield from record.items(hints)
