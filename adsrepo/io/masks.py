"""A mask: rows of an angle from the beam and a level, from a table, a list of pairs, or `3:-20,10:-30`."""

import itertools
import re
from typing import Any

import numpy as np

from adsrepo import limits
from adsrepo.arrays.evaluation.criteria.mask import Mask
from adsrepo.errors import InputError, excerpt
from adsrepo.io import encoding, sources
from adsrepo.io.item import Hints

_MOST_ROWS, _MOST_BYTES = 4000, 2**20
_CELL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(°|deg|dbi|db)?")
_COMMENT = r"#(?![a-z/0]+[!?a][,;\s])|%|^\s*!"
"""A spreadsheet's #REF! is a bad cell, and no comment."""


def _lines(given: Any) -> list[tuple[str, str]]:
    """Each with the way to point at it."""
    if isinstance(given, list | tuple | np.ndarray):
        texts = [" ".join(map(str, np.ravel(np.array(row, object)))) for row in given[: _MOST_ROWS + 1]]
        return [(f"row {number}", text) for number, text in enumerate(texts, 1)]
    if not sources.has_name(given):
        if not isinstance(given, str) or not re.match(r"[\s\d.]+:", given):
            raise InputError(f"there is no file {excerpt(given, 80)}; a mask is also written as 3:-20,10:-30")
        return _lines([row.split(":") for row in given.split(",")])
    content = sources.load(given, _MOST_BYTES, Hints())
    text = encoding.text_of(content)
    return [(f"line {number}", line) for number, line in enumerate(text.splitlines(), 1)]


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?<=\d)\s+(?=(°|deg|dbi?)(?!\w))", "", line.replace("\u2212", "-").replace('"', " "))
    if re.search(r"\d,\d.*[;\t]|[;\t].*\d,\d", line):  # a decimal comma
        line = line.replace(",", ".")
    return re.findall(r"[^\s,;]+", line)


def _table(given: Any) -> tuple[str, list[tuple[str, float, float]]]:
    """Its header, or else its comments, with the units of its levels; and its rows."""
    heading, remarks, units, rows = "", "", "", list[tuple[str, float, float]]()
    for where, whole in _lines(given):
        line, remark, *_ = (*re.split(_COMMENT, whole.lower(), maxsplit=1), "")
        found = [_CELL.fullmatch(cell) for cell in _cells(line)]
        if not rows and not any(found if len(found) <= 2 else found[:1]):
            heading, remarks = f"{heading}\n{line}".strip(), f"{remarks}\n{remark}"
        elif len(found) == 2 and found[0] and found[1]:
            rows.append((where, float(found[0][1]), float(found[1][1])))
            units += f"{found[0][2] or ''} {found[1][2] or ''} "
        elif found:
            raise InputError(f"{where} must hold just an angle and a level, not {excerpt(whole.strip())}")
    if re.search(r"(?<![a-z])(rad|radians?|linear)(?![a-z])", heading):
        raise InputError("its angles must be in degrees, and its levels in dB or dBi")
    if re.search(r"(?m)^\W*(db|level|gain)[^,;\t\n]*[,;\t]\W*(angle|theta|off)", heading):
        rows = [(where, angle, level) for where, level, angle in rows]
    return (heading if "db" in heading + units else remarks) + units, rows


def read(given: Any, notes: list[str]) -> Mask:
    try:
        words, rows = _table(given)
        if not 0 < len(rows) <= _MOST_ROWS:
            raise InputError(f"it must have from 1 to {_MOST_ROWS:,} rows of an angle and a level")
        for where, angle, level in rows:
            limits.real_number(angle, f"the angle from the beam in {where}", 0, 180)
            limits.real_number(level, f"the level in {where}", -200, 200)
        for before, (where, angle, _) in itertools.pairwise(rows):
            if angle < before[1]:
                raise InputError(f"its angles must rise, and {where} has {angle:g}° after {before[1]:g}°")
        _, angles, levels = zip(*rows, strict=True)
        return Mask(angles, levels, "dBi") if "dbi" in words else _below_the_peak(angles, levels, notes)
    except InputError as error:
        raise InputError(f"--mask{f' {sources.name_of(given)}' * sources.has_name(given)}: {error}") from None


def _below_the_peak(angles: tuple[float, ...], levels: tuple[float, ...], notes: list[str]) -> Mask:
    """Rows at the peak's own level only mark the beam, so the free cone takes them in."""
    if min(levels) < 0 < max(levels) or not any(levels):
        raise InputError("its levels must lie below the peak; if they are in dBi, say so in its header")
    if max(levels) > 0:
        notes.append(
            "The mask's levels were taken as so many dB below the peak; for dBi, say so in its header."
        )
    first = max(0, next(at for at, level in enumerate(levels) if level) - 1)
    if not angles[first]:
        raise InputError("it lies below the peak at the beam itself; begin it where the main lobe ends")
    return Mask(angles[first:], tuple(0.0 - abs(level) for level in levels[first:]))
