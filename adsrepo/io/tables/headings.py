"""What a column or a variable holds, as its name tells."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from adsrepo import units

_NAMES = {
    "x": "x east easting",
    "y": "y north northing",
    "z": "z up height",
    "longitude": "lon long lng longitude",
    "latitude": "lat latitude",
    "positions": "xy xyz mpos",
    "index": "index indices idx slot element elements elem",
    "index_x": "indexx xindex ix i p row",
    "index_y": "indexy yindex iy j q column col",
    "counter": "id no nr num number n channel ch tag unnamed0 mic antenna ant",
    "port": "port ports portno portnr portnum portnumber portid portindex",
    "amplitude": "amplitude amplitudes amp ampl magnitude mag weight weights w excitation voltage current",
    "power": "power",
    "gain": "gain level",
    "attenuation": "attenuation att atten",
    "phase": "phase phases ph phs arg angle",
    "real": "re real",
    "imaginary": "im imag imaginary",
    "on": "on state status active alive enabled enable onoff present populated occupied working used use ok "
    "good valid include included selected mask bit bits",
    "off": "off dead failed faulty broken disabled inactive bad removed excluded",
    "flag": "flag flags flagged",
    "subarray": "subarray",
    "subarray_name": "subarrayname",
    "role": "role txrx",
    "ignore": "ignore name names label note notes comment comments description remark remarks serial "
    "title tile",
    "slots": "slots",
    "slots_x": "slotsx",
    "slots_y": "slotsy",
    "spacing": "spacing pitch",
    "spacing_x": "spacingx",
    "spacing_y": "spacingy",
    "scan": "scan scanangle steer steering steeringangle theta0 scantheta",
    "azimuth": "azimuth phi0 scanphi",
    "frequency": "frequency freq designfrequency fc f0",
    "wavelength": "wavelength",
    "wave_speed": "wavespeed speedofsound soundspeed",
    "unit": "unit units",
    "taper": "taper",
    "aperture": "aperture",
    "element_model": "elementmodel",
    "element_columns": "elementcolumns",
    "element_sha256": "elementsha256",
    "coupling": "coupling",
    "coupling_sha256": "couplingsha256",
    "deembed": "deembed",
    "mirror": "mirror",
    "scan_range": "scanrange",
    "band_low": "bandlow",
    "band_high": "bandhigh",
    "mask": "requiredmask",
    "null": "requirednulls",
    "min_gap": "requiredgap",
    "footprint": "requiredfootprint",
    "tile": "requiredtile",
    "element_cos": "elementcos",
    "envelope_rho": "enveloperho",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_PLACES = {"pos", "position", "positions", "coord", "coords", "coordinate", "coordinates", "location", "loc"}
_FILLERS = _PLACES | {"in", "of", "is", "part", "value", "element", "elem", "antenna", "ant", "mic", "sensor"}
_UNITS = (
    dict.fromkeys(("deg", "degree", "degrees"), "deg")
    | dict.fromkeys(("rad", "radian", "radians"), "rad")
    | dict.fromkeys(("lin", "linear", "v", "normalised", "normalized"), "linear")
    | {"db": "db"}
    | {unit: unit for unit in units.HERTZ if unit}
)

_LOCAL = {"e": "x", "n": "y", "u": "z"}
_HEIGHTS = dict.fromkeys(("alt", "altitude", "elev", "elevation", "h"), "z")

COORDINATES = ("x", "y", "z")
OF_AN_ELEMENT = {
    *COORDINATES,
    "longitude",
    "latitude",
    "index",
    "index_x",
    "index_y",
    "amplitude",
    "power",
    "attenuation",
    "phase",
    "real",
    "imaginary",
    "on",
    "off",
    "flag",
}


class Heading(NamedTuple):
    role: str | None
    unit: str | None = None


def unit_of(word: str) -> str | None:
    return units.length_unit(word) or _UNITS.get(word.lower().replace("°", "deg"))


def words_of(name: str) -> list[str]:
    """`Phase (°)` and `PhaseDeg` are both phase and deg."""
    name = re.sub(r"d ?B|\bD B|[kMGT]?Hz", lambda found: f" {found[0].lower().replace(' ', '')}", name[:100])
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower().replace("°", " deg"))


def parse(name: str) -> Heading:
    words = words_of(name)
    if not words:
        return Heading("counter" if name.strip() in ("", "#", "№") else None)
    unit = unit_of(words[-1]) if len(words) > 1 else None
    words = words[: -1 if unit else None]
    plain = [word for word in words if word not in _FILLERS]
    if len(plain) == 1 and (joined := re.fullmatch(r"pos([xyz])|([xyz])(?:pos|coord)", plain[0])):
        plain = [joined[1] or joined[2]]
    if len(plain) == 2 and "amplitude" in map(_ROLES.get, plain):  # as in "weight_re" or "Re(w)"
        plain = [word for word in plain if word not in ("w", "weight", "weights", "excitation")]
    role = _ROLES.get("".join(words)) or _ROLES.get("".join(plain))
    if not role and not plain and _PLACES & set(words):
        role = "x"
    if not role and len(words) == 1 and unit_of(words[0]) == "db":
        role, unit = "amplitude", "db"
    return Heading(role, unit)


def parse_all(names: Sequence[str]) -> list[Heading]:
    """Some take their meaning from the others: N beside E is north, and h beside a latitude a height."""
    found = list(map(parse, names))
    roles = {own.role for own in found}
    words = [
        "".join(words_of(name)[: -1 if own.unit else None]) for name, own in zip(names, found, strict=True)
    ]
    known = (
        _LOCAL if {"e", "n"} <= set(words) and "x" not in roles else _HEIGHTS if "latitude" in roles else {}
    )
    return [own._replace(role=known.get(word, own.role)) for word, own in zip(words, found, strict=True)]
