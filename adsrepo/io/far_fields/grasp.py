"""TICRA GRASP's `.cut`: for each cut a line of text, seven numbers that describe it, and its rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from adsrepo import units
from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import SPHERICAL, Block, count_of, numbers, rows_of, spaced
from adsrepo.vectors import Floats

_REAL = r"[-+]?[.\d][-+.\deE]*"
_HEAD = re.compile(
    rf"(?m)^ *({_REAL}) +({_REAL}) +(\d+) +({_REAL}) +(-?\d) +([12]) +([23]) *$".replace(" ", "[ \t]")
)
_TAKEN = {1: SPHERICAL, 2: "RHCP + LHCP field", 3: "co + cross field", 4: "major + minor field"}
_HERTZ = re.compile(r"(?i)(?<![\d.])(\d+\.?\d*) ?([kmgt]hz)")


def recognises(text: str) -> bool:
    found = _HEAD.search(head := spaced(text[:3000]))
    below = head[found.end() :].lstrip().partition("\n")[0].split() if found else []
    return bool(found) and len(below) in (0, 4, 6) and head[: found.start() if found else 0].count("\n") < 4


def _cuts(text: str) -> Iterator[tuple[float | None, int, float, Floats]]:
    """For each, the frequency in its text, its kind of components, its fixed angle, and its rows."""
    heads = list(_HEAD.finditer(text))
    titles = [text.rfind("\n", 0, max(0, head.start() - 1)) + 1 for head in heads]
    for head, title, end in zip(heads, titles, [*titles[1:], len(text)], strict=True):
        start, step, count, fixed, kind, shape, components = numbers(" ".join(head.groups()))
        if abs(kind) not in _TAKEN:
            raise InputError(
                f"its components are of kind {kind:g}, a ratio such as an XPD and no pair of polarisations; "
                "export kind 1, 2 or 3"
            )
        has_title = re.search(r"[^-+.\deE\s]", text[end : end + 500].partition("\n")[0]) or end == len(text)
        values = numbers(text[head.end() : end if has_title else text.find("\n", end)])
        parts = rows_of(values, count_of(count), 2 * int(components))[:, :4]
        angles = [start + step * np.arange(count), np.full(len(parts), fixed)][:: 1 if shape == 1 else -1]
        said = _HERTZ.search(text[title : head.start()][:300])
        hertz = said and float(said[1]) * units.HERTZ[said[2].lower()]
        yield hertz or None, abs(int(kind)), fixed, np.column_stack([*angles, parts])


def read(text: str) -> Iterator[Block]:
    """Where the fixed angles start again, another frequency begins, which the file need not name."""
    seen, patterns = Counter[tuple](), defaultdict[tuple, list[Floats]](list)
    for hertz, kind, fixed, rows in _cuts(spaced(text)):
        seen[hertz, fixed] += 1
        patterns[hertz, seen[hertz, fixed], kind].append(rows)
    for (hertz, number, kind), cuts in patterns.items():
        count_of(len(rows := np.vstack(cuts)))
        variables = {"pattern": str(number)}
        yield Block.of_parts(hertz, rows[:, 0], rows[:, 1], rows[:, 2:], _TAKEN[kind], variables=variables)
