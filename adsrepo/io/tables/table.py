"""A table as text, which remembers the columns that nobody has asked for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Hints, Note, unused
from adsrepo.io.tables import headings
from adsrepo.vectors import Flags, Floats

NUMBER = r"[-+−–]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+−]?\d+)?"
QUANTITY = re.compile(rf"({NUMBER})\s?([^\W\d]*°?)")
_PLAIN = str.maketrans(",−–dD", ".--ee")


@dataclass(frozen=True)
class Numbers:
    values: Floats
    units: list[str | None]
    """For each cell: its own, or else the column's."""
    texts: list[str]
    most_figures: int

    @property
    def rounding(self) -> Floats:
        """Half of the last digit that each value was printed to, judged by the longest in the column."""
        parts = [text.lstrip("+-").lower().partition("e") for text in self.texts if text != "nan"]
        decimals = max(
            (len(digits.partition(".")[2]) - int(power or 0) for digits, _, power in parts), default=0
        )
        figures = max((len(digits.replace(".", "").lstrip("0")) for digits, _, _ in parts), default=1)
        return np.maximum(
            0.5 * 10.0 ** -min(max(decimals, 0), 300),
            abs(self.values) * 5 * 10.0 ** -min(max(figures, 4), self.most_figures),
        )


@dataclass(frozen=True)
class Column:
    name: str
    role: str | None
    unit: str | None
    cells: Sequence[str]

    @classmethod
    def named(cls, name: str, cells: Sequence[str]) -> "Column":
        return cls(name, *headings.parse(name), cells)


@dataclass
class Table:
    columns: list[Column]
    """Those still to be used. A column with a single cell holds for every row."""
    lines: Sequence[int] | None = None
    """Where each row stands in its file."""
    kind: str = "column"
    notes: list[Note] = field(default_factory=list)
    figures: int = 15
    """The most significant figures that its numbers can be trusted to."""
    count: int = field(init=False)

    def __post_init__(self) -> None:
        self.count = max(len(column.cells) for column in self.columns)
        if self.count > limits.SET_SLOTS:
            raise InputError(f"it is past the limit of {limits.SET_SLOTS:,} slots for a set")

    def rename(self, hints: Hints) -> None:
        """As --columns says: by name, or all of them in order."""
        for place, entry in enumerate(hints.columns):
            name, by_name, heading = entry.rpartition("=")
            if not by_name and len(hints.columns) != len(self.columns):
                raise InputError(
                    f"it has {len(self.columns)} columns, but --columns lists {len(hints.columns)}"
                )
            names = [headings.words_of(column.name) for column in self.columns]
            if by_name and headings.words_of(name) not in names:
                raise InputError(f"--columns names {excerpt(name)}, and there is no such {self.kind}")
            role, unit = headings.parse(heading)
            if not role:
                raise InputError(
                    f"--columns does not know {excerpt(heading)}; use x, y, z, lon, lat, index, port, "
                    "amplitude, phase, re, im, on, off, subarray, role or ignore, with any unit as in x_mm"
                )
            at = names.index(headings.words_of(name)) if by_name else place
            self.columns[at] = replace(self.columns[at], role=role, unit=unit or self.columns[at].unit)

    def recast(self, old: str, new: str | None) -> None:
        self.columns = [replace(own, role=new) if own.role == old else own for own in self.columns]

    def peek(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)

    def take(self, role: str) -> Column | None:
        column = self.peek(role)
        self.columns = [other for other in self.columns if other is not column]
        return column

    def note(self, text: str) -> None:
        self.notes.append(Note(text))

    def where(self, row: int) -> str:
        return f"on line {self.lines[row]}" if self.lines else f"in row {row + 1}"

    def fault(self, column: Column, row: int, what: str) -> InputError:
        cell = excerpt(column.cells[row]) if column.cells[row] else "the empty cell"
        return InputError(f"{cell} {self.where(row)}, in the {self.kind} {column.name[:40]}, {what}")

    def numbers(self, column: Column, needed: Flags | None = None) -> Numbers:
        """A cell that is not `needed` may hold anything, and is then NaN."""
        texts, units = [], []
        for row, cell in enumerate(column.cells):
            found = QUANTITY.fullmatch(cell) if len(cell) < 100 else None
            unit = headings.unit_of(found[2]) if found and found[2] else None
            if found and (unit or not found[2]) and abs(float(text := found[1].translate(_PLAIN))) < 1e18:
                texts.append(text)
            elif needed is None or needed[row] or len(column.cells) == 1:
                raise self.fault(column, row, "is not a number")
            else:
                texts.append("nan")
            units.append(unit or column.unit)
        commas = [row for row, cell in enumerate(column.cells) if "," in cell and texts[row] != "nan"]
        if commas and any("." in cell for cell in column.cells):
            raise self.fault(column, commas[0], "has a comma where others have a point; use one of them")
        times = self.count // len(texts)
        return Numbers(np.array(list(map(float, texts)) * times), units * times, texts, self.figures)

    def scaled(self, column: Column, scales: dict[str | None, float], needed: Flags | None = None) -> Floats:
        """The numbers, each times the scale of its unit."""
        numbers = self.numbers(column, needed)
        if foreign := set(numbers.units) - scales.keys():
            raise InputError(f"the {self.kind} {column.name[:40]} cannot be in {foreign.pop() or 'no unit'}")
        return numbers.values * np.array([scales[unit] for unit in numbers.units])

    def whole_numbers(self, column: Column) -> np.ndarray:
        values = self.scaled(column, {None: 1.0})
        if (odd := np.flatnonzero((values % 1 != 0) | (abs(values) > 1e15))).size:
            raise self.fault(column, odd[0], "is not a whole number")
        return values.astype(np.int64)

    def closing_notes(self) -> list[Note]:
        names = [own.name for own in self.columns if own.role not in ("ignore", "counter") and any(own.cells)]
        return self.notes + unused(
            self.kind, names, "; --columns NAME=amplitude, on or the like says what one holds"
        )
