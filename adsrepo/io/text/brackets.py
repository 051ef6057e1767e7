"""Arrange the numbers of a text in rows, by its separators, line ends and brackets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.sets.shape import Shape

_TOKEN = re.compile(r"[^\s,;|&]+")
_EMPTY_CELL = re.compile(r"\d ?([,;\t]) ?\1[,;\t ]*[-+\d]")
_WHOLE_NUMBERS_WITH_DECIMAL_COMMAS = re.compile(r"(?:[-+]?\d+(?:,0+)?(?:[;\t\n ]+|$))+")
_FRACTION_WITH_DECIMAL_COMMA = re.compile(r"(?m)(?:^|;)(\d+,\d+)(?:;|$)")
_CLOSING_BRACKET = {"[": "]", "{": "}", "(": ")"}


class NotAnIndex(InputError):
    """A number is fractional or too large to be a slot's index. It may be a position."""


@dataclass(frozen=True)
class NumberRows:
    """Rows of numbers that are still text, with what their punctuation says about them."""

    rows: list[list[str]]
    bracketed: bool = False
    """Whether brackets or semicolons mark each row, so that the rows are not just one wrapped line."""
    braces: bool = False
    """Whether the numbers are written as a set in braces, and so are not a sequence of bits."""
    has_empty_cell: bool = False
    """Whether a cell between two others is empty."""

    @cached_property
    def tokens(self) -> list[str]:
        """The numbers of all the rows, in order."""
        return [token for row in self.rows for token in row]

    @property
    def has_two_columns(self) -> bool:
        """Whether every row is a pair."""
        return all(len(row) == 2 for row in self.rows)


def _has_inner_semicolon(text: str) -> bool:
    return ";" in text.strip("; \n")


def _split_rows(text: str) -> list[list[str]]:
    """Return the tokens of each line that has any."""
    if sum(text.count(separator) for separator in ",;\t \n") > 6 * limits.SET_SLOTS:
        raise InputError(f"it is past the limit of {limits.SET_SLOTS:,} slots for a set")
    rows = (_TOKEN.findall(line) for line in text.split("\n"))
    return [row for row in rows if row]


@dataclass
class _Group:
    """What lies between a pair of brackets. The whole text is a group with no opening bracket."""

    opening: str = ""
    pieces: list[str] = field(default_factory=list)
    """The text that is not within an inner group."""
    children: list["_Group"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def rows(self) -> list[list[str]]:
        """Return the rows. A semicolon ends one, as in MATLAB, and a line that ends in a comma goes on."""
        text = self.text
        if _has_inner_semicolon(text) or self.opening == "{":
            text = text.replace("\n", " ")
        text = re.sub(r", ?\n", ",", text)
        return _split_rows(text.replace(";", "\n"))


def _parse_brackets(text: str) -> _Group:
    """Return the tree of a text's brackets."""
    stack = [_Group()]
    for match in re.finditer(r"[\[\]{}()]|[^\[\]{}()]+", text):
        piece = match[0]
        if piece in _CLOSING_BRACKET:
            group = _Group(opening=piece)
            stack[-1].children.append(group)
            stack.append(group)
            if len(stack) > limits.NESTING + 1:
                raise InputError(f"its brackets are past the limit of {limits.NESTING} levels")
        elif piece in _CLOSING_BRACKET.values():
            group = stack.pop()
            if _CLOSING_BRACKET.get(group.opening) != piece:
                raise InputError(f"the bracket {piece} closes nothing that was opened")
        else:
            stack[-1].pieces.append(piece)
    if len(stack) > 1:
        raise InputError(f"the bracket {stack[-1].opening} is never closed; is the text cut short?")
    return stack[0]


def _grids_in(group: _Group) -> Iterator[NumberRows]:
    """Yield a grid for each list of numbers, or list of such lists, within a group."""
    rows = group.rows()
    if not group.children:
        is_matrix = _has_inner_semicolon(group.text) and bool(rows) and len(rows[0]) > 1
        has_empty_cell = bool(_EMPTY_CELL.search(group.text))
        yield NumberRows(
            rows, bracketed=is_matrix, braces=group.opening == "{", has_empty_cell=has_empty_cell
        )
    elif rows:
        raise InputError(f"{rows[0][0][:20]!r} stands outside the brackets of the set")
    elif len(group.children) == 1 or any(child.children for child in group.children):
        for child in group.children:
            yield from _grids_in(child)
    else:
        rows = [[token for row in child.rows() for token in row] for child in group.children]
        if not all(rows):
            raise InputError("a pair of brackets is empty")
        is_column = all(len(row) == 1 for row in rows)  # as NumPy prints one
        is_set = group.opening == "{" or group.children[0].opening in "{("
        yield NumberRows(rows, bracketed=not is_column, braces=is_set)


def _guess_commas_are_decimal(text: str, *, is_column_of_line: bool) -> bool:
    """Guess whether `1,0` is a spreadsheet's way to write 1.

    In a single column it looks like a pair, so something else must show that commas do not separate.
    """
    has_evidence = ";" in text or "\t" in text or is_column_of_line or ",00" in text
    if not has_evidence or "," not in text or len(text) >= 2**22:
        return False
    return bool(_WHOLE_NUMBERS_WITH_DECIMAL_COMMAS.fullmatch(text.strip(";\t")))


def parse_rows(lines: list[str], shape: Shape | None) -> Iterator[NumberRows]:
    """Yield the grids of numbers that some lines of data hold. Without brackets there is just one."""
    text = "\n".join(lines)
    if re.search(r"[\[\]{}()]", text):
        yield from _grids_in(_parse_brackets(text))
        return
    is_line = shape is not None and shape.is_line
    if _guess_commas_are_decimal(text, is_column_of_line=is_line and len(lines) > 1):
        text = re.sub(r",0+", "", text)
    elif _has_inner_semicolon(text) and (cell := _FRACTION_WITH_DECIMAL_COMMA.search(text)):
        if shape is None or is_line:
            raise NotAnIndex(
                f"{cell[1]!r} is not a whole number; use commas or semicolons to separate, not both"
            )
        text = text.replace(";", "\n")  # pairs on a plane, as in 0,1;2,3
    yield NumberRows(_split_rows(text), has_empty_cell=bool(_EMPTY_CELL.search(text)))
