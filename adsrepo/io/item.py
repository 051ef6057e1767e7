"""What a reader finds, and the checks that every reader shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits, units
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.errors import InputError, excerpt
from adsrepo.options import Half, ReadAs
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, ShapeLike
from adsrepo.sets.subset import Subset
from adsrepo.vectors import Floats

READINGS = get_args(ReadAs)
HALVES = get_args(Half)
NEEDS_SHAPE = "the length is not in the text; give --shape, such as --shape 7 or --shape 13x13"


@dataclass(frozen=True)
class Hints:
    """What the user says about the input."""

    shape: Shape | None = None
    one_based: bool = False
    read_as: str | None = None
    strict: bool = True
    """Whether a shape in the input that contradicts `shape` is an error for the reader to raise."""

    unit: str | None = None
    columns: tuple[str, ...] = ()
    """Headings for a table without any, or `name=heading` for one column of a table with them."""
    symmetric: str | None = None
    any_layout: bool = False
    """Whether the caller can use positions that are not the slots of a known shape."""
    as_points: bool = False
    """The rows are the corners or slots of an aperture: they stay in order, and may repeat."""
    suffix: str = ""
    """Of the file's name. It settles only what the content leaves open."""

    @classmethod
    def parse(
        cls,
        shape: "ShapeLike | None",
        one_based: bool,
        read_as: str | None,
        *,
        unit: str | None = None,
        columns: str | Sequence[str] | None = None,
        symmetric: str | None = None,
        any_layout: bool = False,
    ) -> "Hints":
        reading = None if read_as is None else limits.one_of(read_as, "--read-as", READINGS)
        if unit is not None and not units.length_unit(str(unit)):
            limits.one_of(unit, "--unit", (units.WAVELENGTHS, *units.METRES))
        if unit is not None and reading not in (None, "positions"):
            raise InputError(f"--unit is for positions, and --read-as {reading} is for slots; give one")
        listed = columns.split(",") if isinstance(columns, str) else columns or ()
        return cls(
            None if shape is None else Shape.parse(shape),
            limits.switch(one_based, "one_based"),
            reading,
            True,
            unit and units.length_unit(unit),
            tuple(str(one).strip() for one in listed),
            None if symmetric is None else limits.one_of(symmetric, "--symmetric", HALVES),
            any_layout,
        )

    @property
    def says_positions(self) -> bool:
        return bool(self.unit) or self.read_as == "positions"

    def fit(self, subset: Subset) -> Subset:
        """A set that names its own shape, folded onto `shape` if that is the same group."""
        if self.shape is None or not self.strict:
            return subset
        if self.shape.group != subset.shape.group:
            raise InputError(
                f"the input is on {subset.shape}, but --shape says {self.shape}; leave --shape out"
            )
        return subset.folded(self.shape)


@dataclass(frozen=True)
class Part:
    """A subarray of a layout. On a lattice its elements are in the order of their slots."""

    subset: Subset | None
    weights: NDArray | None = None
    """For each element; complex if it has phases other than the steering."""
    element_cos: Any = 0.0
    envelope_rho: float | None = None
    positions: Floats | None = None
    """Rows (x, y, z), unless they follow from the slots and the spacing."""
    own: Any = None
    """Its name and the options that are its alone, as `Setup.own` gives them."""


@dataclass(frozen=True)
class Saved:
    """A layout with what its file says of it. Its options are checked where they are used."""

    parts: tuple[Part, ...]
    spacing: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """Its saved conditions and requirements, by the names of their options in the specification.

    An element or a coupling is a model's name or a file. A file is a name or a Reference, and an Attachment
    once its data has been found.
    """
    unit: str | None = units.WAVELENGTHS
    """The unit of the positions and the spacing: wavelengths, `m`, or None if nothing says."""
    aperture: Aperture | None = None
    """The slots, if they are not a full rectangle."""
    ports: NDArray | None = None
    """Where each port lies in turn: rows like the positions, or whole numbers for the slots along x and y."""
    about: Mapping[str, Any] = field(default_factory=dict)
    """Its `kind`, if it is a design or a layout of a catalogue; and any `name` and `source` that it has."""
    is_shape_guessed: bool = False
    """The lattice was found from the positions, and ends where they do."""
    site: Aperture | None = None
    """The lattice that its elements have left."""

    def with_options(self, **options: Any) -> "Saved":
        """Return the same layout with these saved options in place of its own. None removes an option."""
        merged = {**self.options, **options}
        return replace(self, options={name: value for name, value in merged.items() if value is not None})

    def scaled(self, factor: float) -> "Saved":
        """With its positions, and those of its ports, so many times as large."""
        parts = [
            replace(p, positions=None if p.positions is None else p.positions * factor) for p in self.parts
        ]
        ports = self.ports if self.ports is None or self.ports.dtype.kind == "i" else self.ports * factor
        return replace(self, parts=tuple(parts), ports=ports, site=self.site and self.site.scaled(factor))


@dataclass(frozen=True)
class Item:
    subset: Subset
    line: int | None = None
    claim: Mapping[str, int] = field(default_factory=dict)
    """Any of n, k, lambda and t, as the input states them."""
    source: Mapping[str, Any] = field(default_factory=dict)
    is_near: bool = False
    """Its record calls it a near set, so the claimed lambda and t are only those of its cell."""
    others: tuple[tuple[Subset, Mapping[str, Any]], ...] = ()
    """The other origins of an exported set."""
    saved: Saved | None = None

    @property
    def misprint(self) -> str | None:
        if not self.claim:
            return None
        cell, claim = self.subset.cell, dict(self.claim)
        true = {"n": cell.n, "k": cell.k, "lambda": cell.lambda_, "t": cell.t}
        if cell.is_difference_set and (claim.get("lambda"), claim.get("t")) == (cell.lambda_ - 1, 0):
            claim |= {"lambda": cell.lambda_, "t": cell.t}  # another spelling of a difference set
        # Three parameters with no t are those of a difference set.
        implied = "lambda" in claim and "t" not in claim and not cell.is_difference_set and not self.is_near
        if not implied and all(true[name] == value for name, value in claim.items()):
            return None
        said = ", ".join(f"{_NAMES[name]} = {self.claim[name]}" for name in true if name in claim)
        if self.subset.is_exact:
            return f"it claims {said}, but the elements make a {cell.parameters} {self.subset.kind}"
        return f"it claims {said}, but the elements make a near set with N = {cell.n}, K = {cell.k}"


_NAMES = {"n": "N", "k": "K", "lambda": "Λ", "t": "t"}


class Fault(NamedTuple):
    """One record that cannot be read, in an input whose other records may be fine."""

    line: int | None
    reason: str


class Fact(NamedTuple):
    """A statement about a cell: a `claim`, a `proof` or an `effort`, with its values in the store's order."""

    cell: Cell
    kind: str
    values: tuple[Any, ...] = ()


class Skipped(NamedTuple):
    """An entry that says nothing, or that is about a group which is `too_large` in its axes or slots."""

    too_large: bool


class Note(NamedTuple):
    """Something in the input that was not used, or that was read in one of two possible ways."""

    text: str


def unused(kind: str, names: Sequence[str], mend: str = "") -> list[Note]:
    """The note that no input goes without, if it holds anything that might have changed the result."""
    if not names:
        return []
    listed = ", ".join(excerpt(name) for name in names[:12]) + f" and {len(names) - 12} more" * (
        len(names) > 12
    )
    return [Note(f"Not used: the {kind}{'s' * (len(names) > 1)} {listed}{mend}.")]


Found = Item | Saved | Fault | Fact | Skipped | Note
"""A Saved that is not part of an Item is a layout off a lattice."""


def _listed(values: Sequence[Any]) -> str:
    return ", ".join(map(str, values[:5])) + ", ..." * (len(values) > 5)


def checked_subset(shape: Shape, elements: Any, *, one_based: bool = False) -> Subset:
    """From an array of K numbers or K pairs. An element that is repeated or out of range is named."""
    given = np.asarray(elements)
    if not given.size:
        raise InputError("the set has no elements")
    if given.shape[1:] != (() if shape.is_line else (2,)):
        form = "single numbers" if shape.is_line else "pairs, such as [0, 1]"
        raise InputError(f"the elements of a set on {shape} are {form}")
    slots = (given - 1 if one_based else given).reshape(len(given), -1)
    outside = (slots < 0) | (slots >= (shape.p if shape.is_line else shape.sides))
    if np.count_nonzero(outside):
        advice, outside = "", outside.any(axis=1)
        if not one_based and ((slots >= 1) & (slots <= shape.sides)).all():
            advice = "; if you count from 1, add --one-based"
        elif one_based and (given == 0).any():
            advice = "; leave out --one-based"
        span = " x ".join(f"{int(one_based)}..{side - 1 + one_based}" for side in shape.sides)
        raise InputError(f"out of the range {span}: {_listed(given[outside].tolist())}{advice}")
    indices = slots[:, 0] if shape.is_line else shape.index(*slots.T)
    subset = Subset.of(shape, indices)
    if subset.k < len(indices):
        named = Subset.of(shape, np.flatnonzero(np.bincount(indices) > 1)).elements + one_based
        raise InputError(f"repeated in the set: {_listed(named.tolist())}")
    return subset
