"""`ds.json` of the La Jolla Difference Set Repository, read an entry at a time."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from adsrepo.base import limits
from adsrepo.base.errors import InputError, excerpt
from adsrepo.formats import documents
from adsrepo.formats.item import Fact, Fault, Found, Item, Skipped, checked_subset
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape, coprime_part
from adsrepo.sets.subset import Subset

CITATION = "La Jolla Difference Set Repository, D. M. Gordon, CC BY 4.0"
_KEY = re.compile(r'\s*"((?:[^"\\]|\\.){0,300})"\s*:\s*')
_NAME = re.compile(
    r"DS\( ?(\d{1,30}), ?(\d{1,30}), ?(\d{1,30}), ?\[([1-9]\d{0,29}(?:, ?[1-9]\d{0,29})*)\] ?\)"
)
_NEXT = re.compile(r"\s*([,}])")


def recognises(text: str) -> bool:
    return bool(re.compile(r'\{\s*"DS\(').match(text, documents.blank_end(text)))


def read(text: str) -> Iterator[Found]:
    at, counted, line = documents.blank_end(text) + 1, 0, 1
    while True:
        key = _KEY.match(text, at)
        start = key.start(1) if key else at
        line, counted = line + text.count("\n", counted, start), start
        entry, at = documents.decode(text, key.end()) if key else (None, at)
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
    if documents.blank_end(text, at) < len(text):
        raise InputError("there is more text after the end of the JSON")


def _entry(key: str, entry: Any, line: int) -> Iterator[Found]:
    name = _NAME.fullmatch(key)
    if not name or not isinstance(entry, dict):
        raise InputError('not an entry such as "DS(7,3,1,[7])": {"status": "All"}')
    n, k, lambda_ = int(name[1]), int(name[2]), int(name[3])
    factors = tuple(map(int, name[4].split(",")))
    if math.prod(factors) != n or n < 2:
        raise InputError(f"the group does not have {n} elements")
    axes = _axes(factors) if n <= limits.SET_SLOTS else None
    if axes is None:
        yield Skipped(too_large=True)
        return
    shape, status, listed = axes[0], str(entry.get("status")).strip().title(), entry.get("sets") or []
    comment = str(entry.get("comment") or "").encode(errors="replace").decode()
    if status not in ("All", "Yes", "Open", "No") or not isinstance(listed, list):
        raise InputError(
            f"the status {excerpt(status)} is not All, Yes, Open or No, or the sets are not a list"
        )
    for elements in listed:
        try:
            subset = _subset(elements, shape, factors, entry.get("G_rep"))
        except InputError as error:
            yield Fault(line, f"{key[:60]}: {error}")
        else:
            source = {"name": key, "citation": CITATION} | ({"comment": comment} if comment else {})
            yield Item(subset, line, {"n": n, "k": k, "lambda": lambda_}, source)
    # With other parameters it says nothing of the cell, whose exact sets would be ADSs.
    if not listed and status != "Open" and 0 < k <= n and k * (k - 1) == lambda_ * (n - 1):
        yield Fact(Cell(shape, k), "claim", ("no" if status == "No" else "yes", CITATION, comment))
    elif not listed:
        yield Skipped(too_large=False)


@lru_cache(maxsize=4096)
def _axes(factors: tuple[int, ...]) -> tuple[Shape, list[tuple[int, int]]] | None:
    """An isomorphism onto two axes, as the image of each factor's generator; None if it needs three.

    Prime by prime, the factor with the highest power goes to the long axis, and the next to the short one.
    """
    if len(factors) == 1:
        return Shape(factors[0]), [(1, 0)]
    if len(factors) == 2 and factors[1] % factors[0] == 0 and factors[0] > 1:
        return Shape(*factors), [(1, 0), (0, 1)]
    from sympy import primefactors

    parts = [[1, 1] for _ in factors]
    for prime in primefactors(math.lcm(*factors)):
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
        sides = documents.whole_numbers(representation, "G_rep").ravel().tolist()
        factors = tuple(limits.whole(side, "each side in G_rep", 1) for side in sides)
    axes = _axes(factors) if math.prod(factors) == shape.n else None
    if axes is None or axes[0].group != shape.group:
        raise InputError("G_rep is not the group of the key")
    given = documents.whole_numbers(elements, "sets")
    given = given.reshape(len(given), -1) if given.size else given.reshape(0, len(factors))
    if given.shape[1] != len(factors):
        raise InputError(f"each element needs {len(factors)} coordinates")
    if (outside := ((given < 0) | (given >= factors)).any(axis=1)).any():
        raise InputError(f"the element {given[outside][0].tolist()} is out of the range of the group")
    own, images = axes
    slots = given @ np.array(images) % [own.p, own.q]
    return checked_subset(own, slots[:, 0] if own.is_line else slots).folded(shape)
