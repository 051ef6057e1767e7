"""Which of a file's patterns is meant, and what --element-columns says of that."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from adsrepo.arrays.physics.elements import grid
from adsrepo.errors import InputError, excerpt
from adsrepo.io.far_fields.levels import are_alike
from adsrepo.io.far_fields.samples import Block
from adsrepo.phrases import frequency

_MOST_REPEATS = 100
_CELL_DEG = 15
_NUMBER = re.compile(r"([-+]?\d*\.?\d+(?:e[-+]?\d+)?)\s*([a-z]*)")


@dataclass(frozen=True)
class Asked:
    """What the array wants of a far field."""

    hertz: float | None = None
    band: tuple[float, float] | None = None
    entries: tuple[str, ...] = ()
    """Of --element-columns."""

    @classmethod
    def of(cls, hertz: float | None, band: tuple[float, float] | None, columns: object) -> "Asked":
        listed = columns if isinstance(columns, list | tuple) else str(columns or "").split(",")
        return cls(hertz, band, tuple(filter(None, (str(entry).strip() for entry in listed))))

    @property
    def picks(self) -> dict[str, str]:
        """Entries such as `L1=6mm` and `request=Sphere`, which give a value and not a heading."""
        pairs = [entry.rpartition("=")[::2] for entry in self.entries]
        return {
            name: value
            for name, value in pairs
            if name.lower() in ("request", "configuration", "symmetry")
            or (name and _NUMBER.fullmatch(value.lower()))
        }

    @property
    def headings(self) -> list[str]:
        return [entry for entry in self.entries if entry.rpartition("=")[0] not in self.picks]

    def wanted(self, known: Sequence[float]) -> list[float]:
        """Of a file's frequencies the nearest, and then the others that a band needs."""
        own, *ends = (
            min(known, key=lambda one: abs(one - hertz) if hertz else 0)
            for hertz in (self.hertz, *(self.band or ()))
        )
        return list(dict.fromkeys([own, *(one for one in known if ends and ends[0] <= one <= ends[1])]))


def _stacked(block: Block) -> Iterator[Block]:
    """A table that lists its directions several times over holds several patterns."""
    _, which, counts = np.unique(block.theta + 1j * block.phi, return_inverse=True, return_counts=True)
    if 1.5 * len(counts) > len(which):
        yield block
        return
    if counts.max() > _MOST_REPEATS:
        raise InputError(
            f"it lists one direction {counts.max():,} times; is a column of φ missing or misnamed?"
        )
    turn = np.empty(len(which), np.int64)
    turn[np.argsort(which, kind="stable")] = np.arange(len(which)) - np.repeat(
        counts.cumsum() - counts, counts
    )
    for number in range(counts.max()):
        yield replace(block.only(turn == number), variables={**block.variables, "pattern": str(number + 1)})


def _is_same(value: str, wanted: str) -> bool:
    """`6` is `6.0mm`."""
    first, second = (_NUMBER.fullmatch(text.lower()) for text in (value, wanted))
    if first and second:
        return float(first[1]) == float(second[1]) and second[2] in ("", first[2])
    return value.casefold() == wanted.casefold()


def _said(block: Block, name: str) -> str | None:
    known = {**block.variables, "request": block.request}
    return next(
        (value for own, value in known.items() if own.lstrip("$").lower() == name.lstrip("$").lower()), None
    )


def _listed(values: Sequence[str | None]) -> str:
    known = [own[:30] for own in dict.fromkeys(values) if own]
    return ", ".join(known[:6]) + ", ..." * (len(known) > 6)


def _picked(blocks: list[Block], name: str, value: str) -> list[Block]:
    values = [_said(block, name) for block in blocks]
    if not any(values):
        raise InputError(
            f"--element-columns chooses by {excerpt(name)}, and its patterns do not differ in that"
        )
    kept = [block for block, own in zip(blocks, values, strict=True) if own and _is_same(own, value)]
    if not kept:
        raise InputError(f"it has no pattern for {name[:30]} = {excerpt(value)}, only for {_listed(values)}")
    return [replace(own, taken=f"{own.taken}, {name[:30]} = {_said(own, name)}") for own in kept]


def _open(blocks: list[Block], names: Sequence[str]) -> InputError:
    hertz, example = blocks[0].frequency_hz, ",".join(f"{own}={_said(blocks[0], own)}" for own in names[:4])
    what = " and ".join(f"{own[:30]} ({_listed([_said(one, own) for one in blocks])})" for own in names[:4])
    return InputError(
        f"it holds {len(blocks)} patterns{f' at {frequency(hertz)}' if hertz else ''}, which differ in "
        f"{what}; choose one, as in --element-columns '{example[:120]}'"
    )


def _cells(block: Block) -> set[complex]:
    """The parts of the sphere that it has samples in."""
    theta, phi, *_ = grid.unfolded(block.theta, block.phi)
    return set(np.unique((theta + 0.1) // _CELL_DEG + 1j * ((phi + 0.1) // _CELL_DEG)).tolist())


def _are_copies(first: Block, second: Block) -> bool:
    is_aligned = np.array_equal(first.theta, second.theta) and np.array_equal(first.phi, second.phi)
    return is_aligned and are_alike(first.power, second.power)


def _one_of(blocks: list[Block]) -> Block:
    """Of those at one frequency. Requests are joined if they add to each other; else the fullest counts."""
    if all(_are_copies(blocks[0], other) for other in blocks[1:]):
        return blocks[0]
    names = dict.fromkeys(name for block in blocks for name in block.variables)
    if differing := [name for name in names if len({own.variables.get(name) for own in blocks}) > 1]:
        raise _open(blocks, differing)
    cells = list(map(_cells, blocks))
    sizes = [(len(own), len(block.power)) for own, block in zip(cells, blocks, strict=True)]
    fullest, covered = blocks[sizes.index(max(sizes))], set().union(*cells)
    if any(
        size == max(sizes) and own == covered and not _are_copies(fullest, block)
        for size, own, block in zip(sizes, cells, blocks, strict=True)
    ):
        raise _open(blocks, ["request"])
    listed = f"its {len(blocks)} requests ({_listed([own.request for own in blocks])})"
    columns = (np.concatenate([getattr(own, name) for own in blocks]) for name in ("theta", "phi", "power"))
    joined = Block(
        fullest.frequency_hz, next(columns), next(columns), next(columns), fullest.taken, fullest.notes
    )
    if len(covered) > max(sizes)[0] and (max(sizes)[0] < 40 or _is_even(joined)):
        return joined.noting(f"The directions of {listed} were joined.")
    note = f"Of {listed}, {fullest.request[:30]} was taken, since it covers the most directions."
    return fullest.noting(note)


def _is_even(block: Block) -> bool:
    try:
        return bool(grid.Grid.of(block.theta, block.phi))
    except InputError:
        return False


def chosen(blocks: Sequence[Block], asked: Asked) -> list[Block]:
    """One for each frequency that is wanted, with the array's own first."""
    kept = [one for block in blocks for one in _stacked(block)]
    for name, value in asked.picks.items():
        kept = kept if name.lower() == "symmetry" else _picked(kept, name, value)
    known = list(dict.fromkeys(block.frequency_hz or 0 for block in kept))
    found = [
        _one_of([own for own in kept if (own.frequency_hz or 0) == hertz]) for hertz in asked.wanted(known)
    ]
    if len(known) > 1 and not asked.hertz:
        return [
            found[0].noting(
                f"The first of its {len(known)} frequencies was taken; --frequency chooses another."
            )
        ]
    if len(known) > 1 and asked.hertz and asked.hertz > 100 * max(known):
        raise InputError(
            f"its frequencies end at {frequency(max(known))}, far below the array's; if their column has no "
            "unit, give one as in --element-columns freq=frequency_ghz"
        )
    return found
