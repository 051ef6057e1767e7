"""The structure of a text's numbers: separators, rows and brackets, read into grids."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.meanings.grid import Grid, Rows
from adsrepo.sets.shape import Shape

_TOKEN = re.compile(r"[^\s,;|&]+")
_GAP = re.compile(r"\d ?([,;\t]) ?\1[,;\t ]*[-+\d]")
_DECIMAL_COMMAS = re.compile(r"(?:[-+]?\d+(?:,0+)?(?:[;\t\n ]+|$))+")
_CLOSING = {"[": "]", "{": "}", "(": ")"}


@dataclass
class _Group:
    opening: str = ""
    text: list[str] = field(default_factory=list)
    groups: list["_Group"] = field(default_factory=list)

    @property
    def rows(self) -> Rows:
        """In brackets a semicolon ends a row, as in MATLAB, and a line that ends in a comma goes on."""
        text = "".join(self.text)
        text = text.replace("\n", " ") if ";" in text.strip("; \n") or self.opening == "{" else text
        return _rows(re.sub(r", ?\n", ",", text).replace(";", "\n"))


def _rows(text: str) -> Rows:
    if sum(map(text.count, ",;\t \n")) > 6 * limits.SET_SLOTS:
        raise InputError(f"it is past the limit of {limits.SET_SLOTS:,} slots for a set")
    return [row for line in text.split("\n") if (row := _TOKEN.findall(line))]


def _tree(text: str) -> _Group:
    stack = [_Group()]
    for piece in re.finditer(r"[\[\]{}()]|[^\[\]{}()]+", text):
        if piece[0] in _CLOSING:
            stack[-1].groups.append(_Group(piece[0]))
            stack.append(stack[-1].groups[-1])
            if len(stack) > limits.NESTING + 1:
                raise InputError(f"its brackets are past the limit of {limits.NESTING} levels")
        elif piece[0] in _CLOSING.values():
            if _CLOSING.get(stack.pop().opening) != piece[0]:
                raise InputError(f"the bracket {piece[0]} closes nothing that was opened")
        else:
            stack[-1].text.append(piece[0])
    if len(stack) > 1:
        raise InputError(f"the bracket {stack[-1].opening} is never closed; is the text cut short?")
    return stack[0]


def _grids(group: _Group) -> Iterator[Grid]:
    if not group.groups:
        text = "".join(group.text)
        rows = group.rows
        bracketed = ";" in text.strip("; \n") and len(rows[0] if rows else ()) > 1
        yield Grid(rows, bracketed, group.opening == "{", bool(_GAP.search(text)))
    elif group.rows:
        raise InputError(f"{group.rows[0][0][:20]!r} stands outside the brackets of the set")
    elif len(group.groups) == 1 or any(inner.groups for inner in group.groups):
        for inner in group.groups:
            yield from _grids(inner)
    else:
        rows = [[token for row in inner.rows for token in row] for inner in group.groups]
        if not all(rows):
            raise InputError("a pair of brackets is empty")
        single = all(len(row) == 1 for row in rows)  # a column, as NumPy prints one
        yield Grid(rows, not single, group.opening == "{" or group.groups[0].opening in "{(")


def grids(lines: list[str], shape: Shape | None) -> Iterator[Grid]:
    text = "\n".join(lines)
    if re.search(r"[\[\]{}()]", text):
        yield from _grids(_tree(text))
        return
    # Spreadsheets with decimal commas write 1,0 for 1. In a single column that looks like a pair.
    is_line = shape is not None and shape.is_line
    apart = ";" in text or "\t" in text or (is_line and len(lines) > 1) or ",00" in text
    if apart and "," in text and len(text) < 2**22 and _DECIMAL_COMMAS.fullmatch(text.strip(";\t")):
        text = re.sub(r",0+", "", text)
    elif ";" in text.strip("; \n") and (cell := re.search(r"(?:^|;)(\d+,\d+)(?:;|$)", text, re.MULTILINE)):
        if shape is None or is_line:
            raise InputError(
                f"{cell[1]!r} is not a whole number; use commas or semicolons to separate, not both"
            )
        text = text.replace(";", "\n")
    yield Grid(_rows(text), has_gaps=bool(_GAP.search(text)))
