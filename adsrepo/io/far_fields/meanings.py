"""What a column of a far-field table holds, as its heading tells."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from adsrepo import units
from adsrepo.io.far_fields import expressions
from adsrepo.io.far_fields.expressions import DB, FIELD, POWER, Scale
from adsrepo.io.tables import headings

_QUANTITIES = {
    "realised gain": "grlz|reali[sz]ed(?:gain)?",
    "directivity": "dir|directivity",
    "gain": "gain|g",
    "power": "power|pwr|intensity",
    "field": "e|re?e|e?field",
}
_COMPONENTS = {
    "total": "tot(?:al)?",
    "θ": "theta|th|θ",
    "φ": "phi|φ|ϕ|(?<=e)ph",
    "LHCP": "lh?cp?|left|lh",
    "RHCP": "rh?cp?|right|rh",
    "cross": "cross(?:pol(?:ar)?)?|xpol(?:ar)?|cx|(?<!e)xp|cr",
    "co": "co(?:pol(?:ar)?)?",
    "L3X": "l3x",
    "L3Y": "l3y",
    "horizontal": "h|hor(?:iz(?:ontal)?)?|hpol",
    "vertical": "v|ver(?:t(?:i(?:cal)?)?)?|vpol",
    "major": "maj(?:or)?",
    "minor": "minor",
    **{axis: axis for axis in "xyz"},
}
_WORD = re.compile(
    f"({'|'.join(_QUANTITIES.values())})??(?:{'|'.join(map('({})'.format, _COMPONENTS.values()))})?"
)
_SIZES = {"mag", "magnitude", "amp", "ampl", "amplitude", "abs"}
_PARTS = {"re": "re", "real": "re", "im": "im", "imag": "im", "imaginary": "im"}
_NEVER = re.compile(
    r"\b(?:phase\w*|ph|c?ang|angle|arg|axial\w*|ax|ar|\w*ratio|xpd|xpi|tilt|sense|ellipticity|eff\w*|peak\w*|"
    r"vswr|s\d\d|az|azimuth|el|elev|elevation|ignore|index|time)\b"
)
_AXES = {
    "theta": "theta|th|θ|theta phi|angle|ang|deg|degrees",
    "phi": "phi|φ|ϕ",
    "frequency": "f|freq|frequency",
}
_UNIT = re.compile(
    r"(?i)\[([^\[\]]*)\]$|(?<=.)\(((?:[^()]|\([^()]*\))*)\)$"
    r"|[/, _] ?(\w*[VAW]/m2?|[^\s/,_()\[\]]+)$|(?<=.)(db[a-z]{0,2})$"
)
_MEASURE = re.compile(r"([kmuµμnpf]?)(?:(V|A)(?:/m)?|(?:W|VA)(?:/(?:m\^?[2²]|sr))?)")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "n": 1e-9, "p": 1e-12, "f": 1e-15} | dict.fromkeys("uµμ", 1e-6)
_FORMULA = re.compile(r"[\^*+]|\w\([^()]*\(|(?i:sqrt|log|\b(?:db\w*|exp|ln|pow|a?sin|a?cos|a?tan|deriv)\()")
_NUMBER = r"-?\d+(?:\.\d+)?"
_CUTS = (
    ("phi", rf"(?i)(?:phi|φ|ϕ)[ _=]*({_NUMBER}) ?(?:deg\w*|°)?"),
    ("theta", rf"(?i)(?:theta|θ) ?= ?({_NUMBER}) ?(?:deg\w*|°)?"),
    ("freq", rf"(?i)(?:\bf(?:req)? ?= ?)?(?<![\d.])({_NUMBER} ?[kmgt]hz)"),
    ("phi", rf"(?i)(?<![\d.])({_NUMBER}) ?(?:deg\w*|°)"),
    ("phi", rf"^({_NUMBER})$"),
)


@dataclass(frozen=True)
class Meaning:
    role: str | None
    """theta, phi, frequency, `level`, or `other` for what is never a pattern; None where nothing says."""
    name: str
    """Without its unit and its fixed variables."""
    unit: str | None = None
    factor: float | None = None
    """To degrees, hertz, volts or watts, where it has such a unit."""
    quantity: str = ""
    component: str = ""
    part: str = ""
    scale: Scale | None = None
    """None where only its values can tell."""
    is_opaque: bool = False
    """An expression that we cannot undo."""
    fixed: Mapping[str, str] = field(default_factory=dict)
    """The variables that have one value in this column, such as its φ."""


def factor_of(unit: str) -> float | None:
    """To degrees or to hertz."""
    known = headings.unit_of(unit.strip(". ")) or "?"
    return {"deg": 1.0, "rad": 180 / math.pi}.get(known) or units.HERTZ.get(known)


def is_unit(text: str) -> bool:
    word = text.strip("[](). ")
    return bool(headings.unit_of(word) or re.match("(?i)db", word) or _MEASURE.fullmatch(word))


def _without_fixed(heading: str) -> tuple[str, dict[str, str]]:
    if quoted := re.findall(r"(\$?\w+)='([^']*)'", heading):
        return re.split(r" - |\$?\w+='", heading)[0] if "]" not in heading else heading.partition("]")[
            0
        ] + "]", dict(quoted)
    heading = re.sub(r"(?i)(?<![a-z])([xy])o?z(?![a-z])", lambda m: f"phi{90 * (m[1] in 'yY')}", heading)
    fixed: dict[str, str] = {}
    for name, pattern in _CUTS:
        if name not in fixed and (found := re.search(pattern, heading)):
            fixed[name], heading = found[1], f"{heading[: found.start()]} {heading[found.end() :]}"
    return re.sub(r"\(\s+\)|[-_ ,@]+$", "", heading.strip()).strip() if fixed else heading, fixed


def _without_unit(text: str) -> tuple[str, str | None]:
    """Empty brackets are a unit: that of a plain ratio."""
    found = _UNIT.search(text)
    unit = next((group for group in found.groups() if group is not None), "") if found else ""
    is_component = (
        unit.strip().lower() in ("v", "a", "in") and found and found[1] is None and found[2] is None
    )
    if not found or (found[1] is None and (not is_unit(unit) or is_component)):
        return text, None
    return text[: found.start()].strip(), unit.strip()


def _words(name: str) -> list[str]:
    name = re.sub(r"(?i)(?<![a-z])[eh][-_ ]?plane", "plane", re.sub(r"\brE(?=[A-Z])", "field ", name))
    return re.sub(r"\b(x|co|cross) pol", r"\1pol", " ".join(headings.words_of(name))).split()


def _named(words: list[str]) -> tuple[str, str]:
    """The quantity and the component."""
    found = [own for own in map(_WORD.fullmatch, words) if own]
    said = [own[1] for own in found if own[1]]
    quantity = next((q for q, known in _QUANTITIES.items() if any(re.fullmatch(known, w) for w in said)), "")
    names = (name for own in found for name, word in zip(_COMPONENTS, own.groups()[1:], strict=True) if word)
    return quantity, next(names, "")


def _natural(name: str) -> Scale:
    return FIELD if _named(_words(name))[0] == "field" else POWER


def _level(known: Meaning) -> Meaning:
    name, unit = known.name, known.unit
    term = expressions.parse(name, _natural) if re.search(r"[(^*/]", name) else None
    words = _words(term.name if term else name)
    if _NEVER.search(" ".join(words)):
        return replace(known, role="other")
    (quantity, component), measure = _named(words), _MEASURE.fullmatch(unit or "")
    part = term.part if term else next((_PARTS[word] for word in words if word in _PARTS), "")
    if not quantity and (measure or part or _SIZES & set(words)):
        quantity = "power" if measure and not measure[2] else "field"
    scale, natural = None, FIELD if quantity == "field" else POWER
    if term and term.scale != _natural(term.name):
        scale = term.scale
    elif re.match("(?i)db", unit or "") or any(re.fullmatch("db[a-z]{0,2}", word) for word in words):
        scale = DB
    elif measure:
        scale = FIELD if measure[2] else POWER
    elif quantity and (part or term or unit is not None or {"lin", "linear"} & set(words)):
        scale = natural
    is_opaque = not term and bool(_FORMULA.search(name))
    return replace(
        known,
        role="level" if quantity or component or scale or known.fixed else None,
        factor=_PREFIXES[measure[1]] if measure and not (scale and scale.is_db) else None,
        quantity=quantity,
        component=component,
        part=part if quantity == "field" else "",
        scale=scale,
        is_opaque=is_opaque,
    )


def parse(heading: str) -> Meaning:
    text, fixed = _without_fixed(heading.strip(' "\t')[:2000])
    name, unit = _without_unit(text.strip()[:200])
    words = [word for word in headings.words_of(name) if word not in ("in", "deg", "degrees")]
    plain = " ".join(word for word in words if word != "angle") or " ".join(headings.words_of(name))
    known = Meaning(None, name, unit, factor_of(unit or ""), fixed=fixed)
    is_level = bool(unit) and not known.factor and is_unit(unit or "")
    role = next((role for role, names in _AXES.items() if re.fullmatch(names, plain)), None)
    is_angle = known.factor and "hz" not in (unit or "").lower()
    if role and not is_level and not (role == "frequency" and is_angle):
        return replace(known, role=role)
    if known.factor or units.length_unit(unit or ""):
        return replace(known, role="other")
    return _level(known)
