"""A telescope's stations with no header: CASA's `.cfg`, Earth-centred lists, or longitudes and latitudes."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.item import Found, Hints
from adsrepo.io.tables import earth, layout, rows

_NUMBER = re.compile(r"[-+]?\d{1,9}(?:\.\d*)?(?:[eE][-+]?\d\d?)?")
_PLAIN = str.maketrans(',;"−', "   -")
_MOST_ACROSS = {None: 0.05, "m": 1e-3}
"""Of its distance from (0, 0), by the unit given: a list in degrees is a small spot, far from there."""


def _rows(text: str) -> Iterator[rows.Row]:
    """From the first line with a fraction in it: those above are titles."""
    lines = enumerate(text.translate(_PLAIN).split("\n"), 1)
    return itertools.dropwhile(lambda row: not re.search(r"\d\.\d", "".join(row[1])), rows.of(lines, " "))


def _names(text: str, unit: str | None) -> list[str] | None:
    """Of its columns. `x` and `y` stand for two angles whose order is open."""
    head = [cells for _, cells in itertools.islice(_rows(text[:20_000].rpartition("\n")[0] or text), 200)]
    if len(head) < 2 or len({len(cells) for cells in head}) > 1 or len(head[0]) > 12:
        return None
    columns = zip(*head, strict=True)
    values = np.array([[float(c) if _NUMBER.fullmatch(c) else np.nan for c in own] for own in columns]).T
    first = next((at for at, own in enumerate(values.T) if np.isfinite(own).all() and (own % 1).any()), 0)
    found, rest = values[:, first : first + 3], values.shape[1] - first
    if rest > 2 and (earth.are_centred(found) or re.search(r"(?im)^# *coordsys *=", text[:5000])):
        names = ["x_m", "y_m", "z_m"]
    elif rest in (2, 3) and all(
        re.search(r"\.\d{4}", "".join(own[first + i] for own in head)) for i in (0, 1)
    ):
        sizes = abs(found[:, :2]).max(axis=0)
        if not (
            0 < np.ptp(found[:, :2], axis=0).max() < _MOST_ACROSS[unit] * sizes.max()
            and 0.5 < sizes.min() <= 90
        ):
            return None
        names = ["x", "y"] if sizes.max() <= 90 else ["lon", "lat"][:: 1 if sizes[0] > 90 else -1]
        names = [*names, "height"][: 2 + int(rest > 2 and np.isfinite(found[:, 2]).all())] * bool(
            sizes.max() <= 360
        )
    else:
        return None
    return [*["ignore"] * first, *names, *["ignore"] * (rest - len(names))] if names else None


def recognises(text: str, hints: Hints) -> bool:
    if not hints.any_layout or hints.columns or hints.read_as not in (None, "positions"):
        return False
    settings = rows.said_above(text[:5000].split("\n")[:40])[0]
    if hints.unit not in _MOST_ACROSS or not (names := _names(text, hints.unit)):
        return False
    return "x_m" in names or not any(own.role == "unit" for own in settings)


def read(text: str, hints: Hints) -> Iterator[Found]:
    names = _names(text, hints.unit) or []
    if "x" in names or ("lon" in names and hints.unit):
        listed = ",".join(names).replace("x,y", "lon,lat")
        other = f" or {listed.replace('lon,lat', 'lat,lon')}" * ("x" in names)
        plain = re.sub("lon,lat|lat,lon", "x,y", listed).replace("height", "z")
        raise InputError(
            f"its columns have no header, and look like angles on the Earth; if they are, add --columns "
            f"{listed}{other}, and if they are lengths, --columns {plain}"
        )
    unused = [f"column {at + 1}" if name == "ignore" else name for at, name in enumerate(names)]
    table = rows.table(unused, _rows(text), re.findall(r"(?m)^#.*", text[:5000]), hints)
    table.columns = [own for own in table.columns if not own.name.startswith("column")]
    table.note(f"Its columns were read as {', '.join(names)}; --columns says otherwise.")
    return layout.found_in(table, hints)
