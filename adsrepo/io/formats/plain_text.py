"""Sets as people write them in papers, programs and spreadsheets.

Around the numbers may stand a label, claimed parameters and a modulus. A line of words before them
is a title. Any other word is an error, since it may be a mistyped element.

This module groups the statements of a text into records. The package `text` splits the text into
statements, and turns the numbers of each record into sets.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.contents import (
    BadRecord,
    ElementOutOfRange,
    MissingShape,
    ParsedEntry,
    ParsedSet,
    ReadingHints,
    note_unused,
)
from adsrepo.io.text import brackets, meanings, notations, statements
from adsrepo.io.text.brackets import NotAnIndex, NumberRows
from adsrepo.io.text.statements import Statement
from adsrepo.naming import option
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_SCALAR_ASSIGNMENT = re.compile(r"(?P<name>[^\W\d][\w ]*?) ?= ?[-+]?[\d.]\S*")
_CELL_WITH_NUMBER = re.compile(r"(?:^|[,;\t])[-+]?[\d.]+(?:$|[,;\t])")
_MAX_COLUMN_CELL_LENGTH = 11
_MAX_REMARKS = 4
_MAX_NOTE_LENGTH = 300


@dataclass
class _Record:
    """The statements that belong to one set, or to one list of sets."""

    first_line: int | None = None
    data_lines: list[str] = field(default_factory=list)
    sides: list[int] | None = None
    """The modulus that stands beside or after the numbers."""
    heading_sides: list[int] | None = None
    """The modulus on a line of its own above the numbers, which holds for all the sets below it."""
    claim: dict[str, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """The first few titles, labels and comments. They become the note on the set's source."""
    error: str | None = None
    has_words: bool = False
    has_labelled_list: bool = False
    """Whether a list in brackets has a label, as in `D = {1, 2, 4}`."""

    def add(self, statement: Statement, comments: Sequence[str], hints: ReadingHints) -> None:
        """Add a statement, and the comments that came with it."""
        for remark in (*comments, statement.words):
            if remark and len(self.remarks) < _MAX_REMARKS:
                self.remarks.append(remark)
        self.claim |= statement.claim
        if statement.words:
            self.has_words = True
        if statement.data:
            self.first_line = self.first_line or statement.line
            self.data_lines.append(statement.data)
            if statement.words and _starts_list(statement):
                self.has_labelled_list = True

        if self.data_lines:
            self.sides = statement.sides or self.sides
        elif statement.sides:
            self.heading_sides = statement.sides
        elif "n" in statement.claim:
            is_length = len(statement.claim) == 1 and not hints.shape
            self.heading_sides = [statement.claim["n"]] if is_length else None

    def read(self, hints: ReadingHints) -> Iterator[ParsedSet | BadRecord]:
        """Yield the record's sets, up to the first that cannot be read."""
        if self.error:
            yield BadRecord(self.first_line, self.error)
            return
        source = {"note": " ".join(self.remarks)[:_MAX_NOTE_LENGTH]} if self.remarks else {}
        try:
            for subset in self._read_subsets(hints):
                yield ParsedSet(
                    hints.fold_onto_shape(subset), self.first_line, self._guess_claim_for(subset), source
                )
        except InputError as error:
            yield BadRecord(self.first_line, f"{error}{self._advice_on(error, hints)}")

    def _read_subsets(self, hints: ReadingHints) -> Iterator[Subset]:
        """Yield the sets on the record's own modulus, or else the user's shape, or else its claimed N."""
        sides = self.sides or self.heading_sides
        shape = Shape.parse(sides) if sides else hints.shape
        is_length_claimed = shape is None and "n" in self.claim
        if is_length_claimed:
            shape = Shape.parse(self.claim["n"])
        for grid in brackets.parse_rows(self.data_lines, shape):
            # Parameters give N, but not the sides of a plane.
            is_plane = is_length_claimed and _guess_is_plane(grid, self.claim["n"])
            yield from meanings.interpret(grid, None if is_plane else shape, hints)

    def _guess_claim_for(self, subset: Subset) -> dict[str, int]:
        """Return the claimed parameters. A label `n=7:` before seven elements of a longer set counts them."""
        if self.claim == {"n": subset.k} and subset.k != subset.shape.n:
            return {"k": subset.k}
        return self.claim

    def _advice_on(self, error: InputError, hints: ReadingHints) -> str:
        """Return what to add to an error that suggests that the numbers were meant in another way."""
        advice = ""
        has_only_n = self.claim.keys() == {"n"} and not hints.shape and not self.sides
        if has_only_n and isinstance(error, ElementOutOfRange):
            advice += f"; if n counts the elements, give the length with {option('shape')}"
        are_not_slots = isinstance(error, ElementOutOfRange | NotAnIndex | MissingShape)
        if are_not_slots and hints.accepts_positions and not hints.read_as:
            examples = f"{option('unit', 'mm')} or {option('unit', 'wavelengths')}"
            advice += f"; if these are positions, give their unit, as in {examples}"
        return advice


def recognises(text: str, _: ReadingHints) -> bool:
    """Accept any text, since this format is tried last."""
    return True


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the sets of each record in a text, or the reason why a record cannot be read."""
    if text.count("\n") > limits.TEXT_LINES:
        raise InputError(
            f"it is past the limit of {limits.TEXT_LINES:,} lines; for many sets, use JSON Lines"
        )
    record = _Record()
    pieces = statements.split_statements(notations.normalise(text, hints))
    next_piece = next(pieces, None)
    while next_piece:
        line, statement_text, comments = next_piece
        next_piece = next(pieces, None)
        is_last = next_piece is None
        statement = Statement.parse(line, statement_text, alone=is_last and not record.data_lines)

        if not statement.data and (assignment := _SCALAR_ASSIGNMENT.fullmatch(statement.words)):
            yield from note_unused("variable", [assignment["name"]])
        elif _guess_is_mistyped_data(statement, record):
            record.error = record.error or f"{excerpt(statement.words)} on line {line} is not a number"
        else:
            if _guess_starts_next_record(statement, record, is_last=is_last):
                yield from record.read(hints)
                record = _Record(heading_sides=record.heading_sides)
            record.add(statement, comments, hints)
    if record.data_lines or record.error:
        yield from record.read(hints)


def _starts_list(statement: Statement) -> bool:
    return statement.data.startswith(("[", "{"))


def _guess_is_plane(grid: NumberRows, slot_count: int) -> bool:
    """Guess whether rows of numbers are on a plane: they are pairs in brackets, or a matrix of every slot."""
    if len(grid.rows) < 2 or len(grid.rows[0]) < 2:
        return False
    return (grid.bracketed and grid.has_two_columns) or len(grid.tokens) == slot_count


def _guess_is_mistyped_data(statement: Statement, record: _Record) -> bool:
    """Guess whether words stand where numbers belong: a short one in a column, or some within a row."""
    has_only_words = statement.words and not (statement.data or statement.claim or statement.sides)
    if not has_only_words or record.has_labelled_list:
        return False
    if record.data_lines and max(len(record.data_lines[-1]), len(statement.words)) <= _MAX_COLUMN_CELL_LENGTH:
        return True
    is_below_header_or_data = record.has_words or bool(record.data_lines)
    return is_below_header_or_data and bool(_CELL_WITH_NUMBER.search(statement.words))


def _guess_starts_next_record(statement: Statement, record: _Record, *, is_last: bool) -> bool:
    """Guess whether the record is complete, and this statement is the start of the next."""
    if not record.data_lines:
        return False
    # A modulus on a line of its own, or parameters on the last line, belong to the numbers above.
    if not statement.data and not statement.words and (statement.sides or is_last):
        return False
    if statement.words or statement.claim or record.sides:
        return True
    return _starts_list(statement) and (bool(statement.sides) or record.has_labelled_list)
