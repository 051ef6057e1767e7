"""Find the curves of a mask in a table, by what its headings say."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.delimited.cells import Row, is_value
from adsrepo.io.delimited.header import Header
from adsrepo.io.delimited.table import read_delimited
from adsrepo.io.masks import curves, levels
from adsrepo.io.masks.curves import Curve, Envelope, Point
from adsrepo.io.tables.headings import words_of

_MAX_COLUMNS = 200
_MAX_NAMES_SHOWN = 4
_MAX_GAP_DEG = 1
"""Ranges such as 5 to 10 and 11 to 15 still follow each other."""
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_ANGLE = rf"±?({_NUMBER}) ?(?:°|º|deg(?:rees?|\.)?)?"
_ANGLE_OR_RANGE = re.compile(rf"{_ANGLE}(?: ?(?:to|\.\.|-) ?{_ANGLE})?")
_LEVEL_UNIT = r"db[a-z]*(?: ?[/(].*)?"
_LEVEL = re.compile(rf"({_NUMBER}) ?({_LEVEL_UNIT})?")
_ONLY_CROSS_POLAR = "it has only cross-polar levels, but a mask applies to the co-polar pattern"
_NO_LEVEL = ("", "-", "--", "n/a", "na")

# The first pattern that is found among a heading's words gives the column's role.
_ROLES = {
    "cross": r"cross\w*|x ?pol\w*|xpd?|cx|h ?v|v ?h",
    "other": r"remarks?|comments?|notes?|index|tolerance|uncertainty|margin|^(?:no|nr|row|point|id)$",
    "unit": r"^(?:level |gain )?(?:units?|reference)$",
    "level": r"db\w*",
    "angle": r"angles?|^(?:theta|θ|phi|φ|ϕ|az|azimuth|el|elevation|off axis|offset)$|deg\w*|rad|radians?",
    "label": r"^(?:pol|polari[sz]ation|plane|cut|side|class|f|freq|frequency)(?: [kmg]?hz)?$",
}
_NAMES_LEVEL = re.compile(r"\b(?:level|gain|db\w*|atten\w*|suppression|limit|mask|envelope)\b")
_CO_POLAR = re.compile(
    r"\b(?:co|co ?pol\w*|h ?h|v ?v|[eh] ?plane|az|azimuth|el|elevation"
    r"|horizontal|vertical|left|right|phi ?\d+)\b"
)
_RANGE_START = re.compile(r"\b(?:from|start|begin|min|minimum|lower|low)\b")
_RANGE_END = re.compile(r"\b(?:to|end|stop|max|maximum|upper|high|until)\b")
_NOT_IN_DEGREES = re.compile(r"\b(?:m?rad|radians?|sin|sine|arcmin|arcsec)\b|^[uv]$")


class _Column(NamedTuple):
    number: int
    """Its place in the table, counted from 0."""
    heading: str
    words: str
    """The words of the heading, in lower case and with single spaces between them."""
    role: str
    """`angle`, `level`, `cross`, `unit`, `label` for what tells envelopes apart, or `other`."""

    def cell(self, row: Row) -> str:
        """Return its cell of a row, in lower case and with a plain minus sign."""
        text = row.cells[self.number] if self.number < len(row.cells) else ""
        return _plain(text)


def read_pairs(pairs: Sequence[Any]) -> Envelope:
    """Return the curve of a mask that is given as pairs of an angle and a level."""
    curves.check_row_count(len(pairs))
    rows = []
    for number, pair in enumerate(pairs, 1):
        cells = pair.split() if isinstance(pair, str) else np.ravel(np.array(pair, object))
        rows.append(Row(number, [str(cell).strip() for cell in cells]))
    angle, level = _Column(0, "", "", "angle"), _Column(1, "", "", "level")
    _check_widths(rows, 2, "row")
    return Envelope([_curve(rows, [angle], level, set(), row_name="row")])


def read(text: str) -> Envelope:
    """Return the co-polar curves of a table. With no header, its columns are the angle and the level."""
    titles, header, rows = read_delimited(text, _is_header)
    curves.check_row_count(len(rows))
    columns = _columns_of(header or [], rows)
    _check_labels(columns, rows)
    used = _co_polar_columns(columns)
    left_out = [column for column in columns if column.role not in ("angle", "unit") and column not in used]
    units = {column.cell(row) for column in columns if column.role == "unit" for row in rows} - {""}
    has_other_levels = len([column for column in columns if column.role in ("level", "cross")]) > 1
    found = [
        _curve(rows, _angle_columns_of(column, columns), column, units, may_be_blank=has_other_levels)
        for column in used
    ]
    return Envelope(found, _listing(used), _listing(left_out), titles)


def _plain(cell: str) -> str:
    return " ".join(re.sub("[\u2212\u2013]", "-", cell[:100]).lower().split())


def _listing(columns: Sequence[_Column]) -> str:
    """Name some columns, as in `the column 'Gain'`. Those with no heading are passed over."""
    names = [excerpt(column.heading) for column in columns if column.heading]
    if not names:
        return ""
    if len(names) > _MAX_NAMES_SHOWN:
        names[_MAX_NAMES_SHOWN:] = ["..."]
    return f"the {'column' if len(names) == 1 else 'columns'} {', '.join(names)}"


def _check_widths(rows: Sequence[Row], width: int, row_name: str) -> None:
    for row in rows:
        if any(row.cells[width:]):
            raise _bad_row_error(row, row_name)


def _bad_row_error(row: Row, row_name: str) -> InputError:
    content = excerpt(", ".join(row.cells[:20]))
    return InputError(f"{row_name} {row.line} must hold just an angle and a level, not {content}")


def _role_of(words: str, cells: Sequence[str]) -> str | None:
    """Return the role that a heading gives its column, or None for numbers whose heading says nothing."""
    for role, pattern in _ROLES.items():
        if re.search(rf"\b(?:{pattern})\b", words):
            return role
    if _NAMES_LEVEL.search(words):
        return "level"
    if _RANGE_START.search(words) or _RANGE_END.search(words):
        return "angle"
    if any(re.fullmatch(_LEVEL_UNIT, cell) for cell in cells):
        return "unit"
    return None if any(map(_is_angle_or_level, cells)) else "other"


def _is_header(line: Header) -> bool:
    """Tell whether a line of words heads an angle and a level, and is no title that fits them by chance."""
    names = line.names[:_MAX_COLUMNS]
    if len(names) < 2 or any(map(is_value, names)) or re.match(r"\W*\d", names[0]):
        return False
    roles = [_role_of(" ".join(words_of(name)), []) for name in names]
    cells = [_plain(cell).replace(",", ".") for cell in line.row_below[:_MAX_COLUMNS]]
    is_over_numbers = sum(map(_is_angle_or_level, cells)) > 1
    if not line.may_be_title:
        return is_over_numbers or {"angle", "level"} <= set(roles)
    is_sentence = re.search(r"[:=]|\s\d", " ".join(names))
    return is_over_numbers and not is_sentence and ("angle" in roles or roles[0] != "level")


def _is_angle_or_level(cell: str) -> bool:
    return bool(_LEVEL.fullmatch(cell) or _ANGLE_OR_RANGE.fullmatch(cell))


def _columns_of(header: Sequence[str], rows: Sequence[Row]) -> list[_Column]:
    """Give each column its role. If no heading names the angle, it is the first column of numbers."""
    width = max(len(header), *(len(row.cells) for row in rows))
    if width > _MAX_COLUMNS:
        raise InputError(f"it is past the limit of {_MAX_COLUMNS} columns")
    columns = []
    for number in range(width):
        heading = header[number] if number < len(header) else ""
        column = _Column(number, heading, " ".join(words_of(heading)), "")
        role = _role_of(column.words, [column.cell(row) for row in rows])
        columns.append(column._replace(role=role or ""))
    unnamed = [column for column in columns if not column.role]
    if unnamed and not any(column.role == "angle" for column in columns):
        columns[unnamed[0].number] = unnamed[0]._replace(role="angle")
    return [column._replace(role=column.role or "level") for column in columns]


def _check_labels(columns: Sequence[_Column], rows: Sequence[Row]) -> None:
    """Refuse a table whose rows belong to several envelopes, such as one for each polarisation."""
    for column in columns:
        if column.role != "label":
            continue
        labels = {column.cell(row) for row in rows} - {""}
        if len(labels) == 1 and _role_of(" ".join(words_of(*labels)), []) == "cross":
            raise InputError(_ONLY_CROSS_POLAR)
        if len(labels) > 1:
            raise InputError(
                f"its rows differ in {excerpt(column.heading)}, so it holds several masks; keep the rows of "
                "only one mask"
            )


def _co_polar_columns(columns: Sequence[_Column]) -> list[_Column]:
    """Return the columns of levels. Several count together only if each names a plane or a polarisation."""
    candidates = [column for column in columns if column.role == "level"]
    candidates = [column for column in candidates if not levels.is_power(column.heading)] or candidates[:1]
    if not candidates and any(column.role == "cross" for column in columns):
        raise InputError(_ONLY_CROSS_POLAR)
    if not candidates:
        raise InputError("it must have a column of angles and a column of levels")
    if len(candidates) > 1 and not all(_CO_POLAR.search(column.words) for column in candidates):
        numbers = ", ".join(str(column.number + 1) for column in candidates[:_MAX_NAMES_SHOWN])
        raise InputError(
            f"its columns {numbers} could each be the level; keep only one, or give them the headings "
            "'co-polar' and 'cross-polar', or 'from', 'to' and 'level' for ranges"
        )
    return candidates


def _angle_columns_of(level: _Column, columns: Sequence[_Column]) -> list[_Column]:
    """Return the angles that go with a column of levels: one column, or the two ends of a range.

    A table may have angles for each column of levels. They then stand on the same side as the first do.
    """
    runs: list[list[_Column]] = []
    previous_role = ""
    for column in columns:
        if column.role == "angle":
            if previous_role != "angle":
                runs.append([])
            runs[-1].append(column)
        if column.role in ("angle", "level", "cross"):
            previous_role = column.role
    if not runs:
        raise InputError("it must have a column of angles and a column of levels")
    before = [run for run in runs if run[0].number < level.number]
    is_angle_last = previous_role == "angle" and len(before) < len(runs)
    angles = runs[len(before)] if is_angle_last else before[-1]

    if any(_NOT_IN_DEGREES.search(column.words) for column in angles):
        raise InputError(f"its angles ({excerpt(angles[0].heading)}) must be in degrees")
    angles = sorted(angles, key=lambda column: not _RANGE_START.search(column.words))
    is_range = (
        len(angles) == 2 and _RANGE_START.search(angles[0].words) and _RANGE_END.search(angles[1].words)
    )
    if len(angles) > 1 and not is_range:
        raise InputError(
            f"{_listing(angles)} are all angles; keep only the angle from the beam, or give the two ends of "
            "a range the headings 'from' and 'to'"
        )
    return angles


def _curve(
    rows: Sequence[Row],
    angle_columns: Sequence[_Column],
    level_column: _Column,
    units_beside: set[str],
    *,
    row_name: str = "line",
    may_be_blank: bool = False,
) -> Curve:
    """Read one column of levels. A range of angles gives a point at each of its ends.

    `units_beside` are those that a column of units gives.
    """
    points: list[Point] = []
    units = set(units_beside)
    follows_range = False
    for row in rows:
        if may_be_blank and level_column.cell(row) in _NO_LEVEL:
            continue
        span = _ANGLE_OR_RANGE.fullmatch(" to ".join(column.cell(row) for column in angle_columns))
        level = _LEVEL.fullmatch(level_column.cell(row))
        if not span or not level:
            raise _bad_row_error(row, row_name)
        location = f"{row_name} {row.line}"
        angles = [float(end) for end in span.groups() if end]
        if follows_range and len(angles) == 2:
            _check_ranges_meet(points[-1].angle_deg, angles[0], location)
        follows_range = len(angles) == 2
        points += [Point(location, angle, float(level[1])) for angle in angles]
        if level[2]:
            units.add(level[2])
    if len(units) > 1:
        raise InputError(f"its levels have different units, {excerpt(min(units))} and {excerpt(max(units))}")
    return Curve(points, level_column.heading, "".join(units))


def _check_ranges_meet(end_deg: float, start_deg: float, location: str) -> None:
    """Refuse a gap between two ranges, unless the beam lies in it."""
    if start_deg - end_deg > _MAX_GAP_DEG and not end_deg < 0 < start_deg:
        raise InputError(
            f"it has no level from {end_deg:g}° to {start_deg:g}°; add that range above {location}"
        )
