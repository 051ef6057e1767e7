"""Read an envelope in the format of NSMA WG16.99.050, which TIA-804 shares.

The file has lines of `KEY:,value`. Each cut begins at a `PATCUT`, and has rows of an angle, a level and
perhaps a phase. `GUNITS` gives the unit of the antenna's gain and then that of the rows, as in `DBI/DBR`.
"""

import re
from dataclasses import dataclass, field

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.delimited.cells import content_lines, delimiter_of, filled_width, split_rows
from adsrepo.io.masks.curves import Curve, Envelope, Point

_KEYWORD_LINE = re.compile(r"(?P<key>[A-Z][A-Z0-9]{5}) ?:[\s,;]*(?P<value>.*)")
_ROW_OF_NUMBERS = re.compile(r"(?m)^[ \t]*[-+−.\d].*")
_SIGNATURE = re.compile(r'(?im)^[ \t"]*PATCUT ?:')
_MAX_NAMES_SHOWN = 8


@dataclass
class _Cut:
    keys: dict[str, str]
    """The cut's own keys, and the frequency under which it stands."""
    points: list[Point] = field(default_factory=list)

    @property
    def name(self) -> str:
        """What a message calls the cut, such as `AZ H/H`."""
        return f"{self.keys['PATCUT']} {self.keys.get('POLARI', '')}"[:20].strip()

    @property
    def is_cross_polar(self) -> bool:
        """Whether the antenna and the source that it was measured with differ in polarisation."""
        return len({part.strip() for part in self.keys.get("POLARI", "").split("/")}) > 1


def recognises(text: str) -> bool:
    """Tell whether a text has the keyword that begins a cut."""
    return bool(_SIGNATURE.search(text))


def read(text: str) -> Envelope:
    """Return the co-polar cuts of a file, at all of its frequencies."""
    header, cuts = _parse(text)
    _check_is_whole(header, cuts)
    co_polar = [cut for cut in cuts if not cut.is_cross_polar]
    cross_polar = [cut for cut in cuts if cut.is_cross_polar]
    if not co_polar:
        raise InputError("it has only cross-polar cuts, but a mask applies to the co-polar pattern")
    used = f"NSMA's {_listing(co_polar)}"
    frequency_count = len({cut.keys["PATFRE"] for cut in co_polar})
    if frequency_count > 1:
        used += f" at {frequency_count} frequencies"
    unit = header.get("GUNITS", "").partition("/")[2].strip()
    return Envelope(
        [Curve(cut.points, unit=unit) for cut in co_polar],
        used,
        left_out=f"the cross-polar {_listing(cross_polar)}" if cross_polar else "",
    )


def _listing(cuts: list[_Cut]) -> str:
    names = list(dict.fromkeys(cut.name for cut in cuts))
    if len(names) > _MAX_NAMES_SHOWN:
        names[_MAX_NAMES_SHOWN:] = ["..."]
    return f"{'cut' if len(names) == 1 else 'cuts'} {', '.join(names)}"


def _parse(text: str) -> tuple[dict[str, str], list[_Cut]]:
    """Return the keys that hold for the whole file, and the cuts. A `!` begins a comment."""
    header: dict[str, str] = {}
    cuts: list[_Cut] = []
    text = re.sub(r'"|!.*', "", text.upper())
    first_row = _ROW_OF_NUMBERS.search(text.partition("PATCUT")[2])
    delimiter = delimiter_of(first_row[0] if first_row else "")
    for number, cells in split_rows(content_lines(text), delimiter):
        keyword = _KEYWORD_LINE.fullmatch(" ".join(cells).strip())
        if not keyword:
            if cuts:
                cuts[-1].points.append(_point(cells[: filled_width(cells)], f"line {number}"))
        elif keyword["key"] == "ENDFIL":
            break
        elif keyword["key"] == "PATCUT":
            cuts.append(_Cut({"PATCUT": keyword["value"], "PATFRE": header.get("PATFRE", "")}))
        elif cuts and keyword["key"] in ("POLARI", "NUPOIN"):
            cuts[-1].keys[keyword["key"]] = keyword["value"]
        else:
            header[keyword["key"]] = keyword["value"]
    return header, cuts


def _point(cells: list[str], location: str) -> Point:
    """Read a row, in which a spreadsheet may have written decimal commas."""
    if len(cells) not in (2, 3):
        raise InputError(f"{location} must hold an angle and a level, not {excerpt(', '.join(cells))}")
    angle, level = (cell.replace(",", ".").replace("\u2212", "-") for cell in cells[:2])
    return Point(
        location,
        limits.real_number(angle, f"the angle in {location}", -360),
        limits.real_number(level, f"the level in {location}", -200),
    )


def _count(keys: dict[str, str], key: str) -> float:
    return limits.real_number(keys.get(key) or 1, key, 0)


def _check_is_whole(header: dict[str, str], cuts: list[_Cut]) -> None:
    """Refuse a file that has fewer frequencies, cuts or rows than it announces."""
    last_frequency = [cut for cut in cuts if cut.keys["PATFRE"] == header.get("PATFRE", "")]
    counts = [
        ("NOFREQ", header, len({cut.keys["PATFRE"] for cut in cuts})),
        ("NUMCUT", header, len(last_frequency)),
        *(("NUPOIN", cut.keys, len(cut.points)) for cut in cuts),
    ]
    for key, keys, found in counts:
        if found < _count(keys, key):
            raise InputError(
                f"it is cut off: {key} announces {_count(keys, key):g}, but the file has {found}"
            )
