"""`ds.json` of the La Jolla Difference Set Repository, read an entry at a time."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Fact, Fault, Found, Hints, Item, Skipped, checked_subset, unused
from adsrepo.io.text.json_values import blank_end, decode, whole_numbers
from adsrepo.sets.automorphisms import primes_of
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, coprime_part
from adsrepo.sets.subset import Subset

CITATION = "La Jolla Difference Set Repository, D. M. Gordon, CC BY 4.0"
_KEY = re.compile(r'\s*"((?:[^"\\]|\\.){0,300})"\s*:\s*')
_NAME = re.compile(
    r"DS\( ?(\d{1,30}), ?(\d{1,30}), ?(\d{1,30}), ?\[([1-9]\d{0,29}(?:, ?[1-9]\d{0,29})*)\] ?\)"
)
_PLAIN = re.compile(
    rf'\s*"({_NAME.pattern})"\s*:\s*\{{\s*"status"\s*:\s*"(Yes|Open|No)"'
    r'(?:\s*,\s*"comment"\s*:\s*"([ !#-\[\]-~]*)")?\s*\}\s*,'
)
_NEXT = re.compile(r"\s*([,}])")


def recognises(text: str, _: Hints) -> bool:
    return bool(re.compile(r'\{\s*"DS\(').match(text, blank_end(text)))


def read(text: str, _: Hints) -> Iterator[Found]:
    at, counted, line = blank_end(text) + 1, 0, 1
    while True:
        # Nearly every entry is just a status and a comment, which one pattern reads faster than JSON does.
        if plain := _PLAIN.match(text, at):
            line, counted, at = line + text.count("\n", counted, plain.start(1)), plain.start(1), plain.end()
            found = _statement(*plain.groups("")[1:])
            yield Fault(line, f"{plain[1]}: {found}") if isinstance(found, str) else found
            continue
        key = _KEY.match(text, at)
        start = key.start(1) if key else at
        line, counted = line + text.count("\n", counted, start), start
        entry, at = decode(text, key.end()) if key else (None, at)
        after = _NEXT.match(text, at)
        if not key or not after:
            raise InputError(f"not valid JSON after line {line}; is the file cut short?")
        try:
            yield from _entry(key[1], entry, line)
        except InputError as error:
            yield Fault(line, f"{key[1][:60]}: {error}")
        at = after.end()
        if after[1] == "}":
            break
    if blank_end(text, at) < len(text):
        raise InputError("there is more text after the end of the JSON")


def _statement(
    slots: str, size: str, level: str, group: str, status: str, comment: str
) -> Fact | Skipped | str:
    """What an entry says besides its sets, or why it is wrong."""
    n, k, factors = int(slots), int(size), tuple(map(int, group.split(",")))
    if math.prod(factors) != n or n < 2:
        return f"the group does not have {n} elements"
    axes = _axes(factors) if n <= limits.SET_SLOTS else None
    # With other parameters it says nothing of the cell, whose exact sets would be ADSs.
    if axes is None or status == "Open" or not 0 < k <= n or k * (k - 1) != int(level) * (n - 1):
        return Skipped(too_large=axes is None)
    return Fact(Cell(axes[0], k), "claim", ("no" if status == "No" else "yes", CITATION, comment))


def _entry(key: str, entry: Any, line: int) -> Iterator[Found]:
    name = _NAME.fullmatch(key)
    if not name or not isinstance(entry, dict):
        raise InputError('not an entry such as "DS(7,3,1,[7])": {"status": "All"}')
    status, listed = str(entry.get("status")).strip().title(), entry.get("sets") or []
    comment = str(entry.get("comment") or "").encode(errors="replace").decode()
    if status not in ("All", "Yes", "Open", "No") or not isinstance(listed, list):
        raise InputError(
            f"the status {excerpt(status)} is not All, Yes, Open or No, or the sets are not a list"
        )
    yield from unused("key", sorted(entry.keys() - {"status", "comment", "sets", "G_rep"}))
    found = _statement(name[1], name[2], name[3], name[4], status, comment)
    if isinstance(found, str):
        raise InputError(found)
    factors = tuple(map(int, name[4].split(",")))
    if not listed or found == Skipped(too_large=True) or (axes := _axes(factors)) is None:
        yield found
        return
    claim = dict(zip(("n", "k", "lambda"), map(int, name.groups()[:3]), strict=True))
    source = {"name": key, "citation": CITATION} | ({"comment": comment} if comment else {})
    for elements in listed:
        try:
            yield Item(_subset(elements, axes[0], factors, entry.get("G_rep")), line, claim, source)
        except InputError as error:
            yield Fault(line, f"{key[:60]}: {error}")


@lru_cache(maxsize=4096)
def _axes(factors: tuple[int, ...]) -> tuple[Shape, list[tuple[int, int]]] | None:
    """An isomorphism onto two axes, as the image of each factor's generator; None if it needs three.

    Prime by prime, the factor with the highest power goes to the long axis, and the next to the short one.
    """
    if len(factors) == 1:
        return Shape(factors[0]), [(1, 0)]
    if len(factors) == 2 and factors[1] % factors[0] == 0 and factors[0] > 1:
        return Shape(*factors), [(1, 0), (0, 1)]
    if math.gcd(*factors[-3:]) > 1 and len(factors) > 2:
        return None
    parts = [[1, 1] for _ in factors]
    for prime in primes_of(math.lcm(*factors)):
        powers = sorted(
            ((f // coprime_part(f, prime), i) for i, f in enumerate(factors) if f % prime == 0), reverse=True
        )
        if len(powers) > 2:
            return None
        for axis, (power, index) in enumerate(powers):
            parts[index][axis] *= power
    p, q = (math.prod(axis) for axis in zip(*parts, strict=True))
    return Shape(p, q), [(p // long, q // short) for long, short in parts]


def _subset(elements: Any, shape: Shape, factors: tuple[int, ...], representation: Any) -> Subset:
    if representation is not None:
        sides = whole_numbers(representation, "G_rep").ravel().tolist()
        factors = tuple(limits.whole_number(side, "each side in G_rep", 1) for side in sides)
    axes = _axes(factors) if math.prod(factors) == shape.n else None
    if axes is None or axes[0].group != shape.group:
        raise InputError("G_rep is not the group of the key")
    given = whole_numbers(elements, "sets")
    given = given.reshape(len(given), -1) if given.size else given.reshape(0, len(factors))
    if given.shape[1] != len(factors):
        raise InputError(f"each element needs {len(factors)} coordinates")
    if (outside := ((given < 0) | (given >= factors)).any(axis=1)).any():
        raise InputError(f"the element {given[outside][0].tolist()} is out of the range of the group")
    own, images = axes
    slots = given @ np.array(images) % [own.p, own.q]
    return checked_subset(own, slots[:, 0] if own.is_line else slots).folded(shape)
