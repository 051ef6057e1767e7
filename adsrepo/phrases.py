"""Numbers with their units, and the phrases that describe a set."""

from collections.abc import Mapping, Sequence
from typing import Any

from adsrepo.sets.shape import Shape

NONE = "-"


def number(value: float | None, unit: str = "", digits: int = 2) -> str:
    """Rounded, and never a negative zero."""
    return NONE if value is None else f"{round(value, digits) + 0:.{digits}f}{unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sides(values: Sequence[float]) -> str:
    return "x".join(f"{value:.10g}" for value in values)


def group_of(shape: Sequence[int]) -> str:
    """Name the group of a shape: `the cyclic group of order 63` for 63 or 7x9, or `the group Z_8 x Z_8`."""
    group = Shape(*shape).group
    if group.is_line:
        return f"the cyclic group of order {group.n}"
    return f"the group Z_{group.p} x Z_{group.q}"


def describe_source(source: Mapping[str, Any], *, full: bool = False) -> str:
    """Where a set came from, in a few words. Any of it may be text from a user's file."""
    method = source.get("method")
    if method == "construction":
        arguments = source.get("arguments")
        words = [source.get("family"), *(arguments if isinstance(arguments, list) else [])]
        details = [source.get("citation"), source.get("of")]
    elif method == "search":
        words = [source.get("search"), "search"]
        details = [f"{key} {source[key]}" for key in ("seed", "generations") if key in source]
    else:
        words = [source.get("name") or source.get("file") or "given"]
        details = [source.get(key) for key in ("citation", "comment", "note")]
    text = " ".join(str(word) for word in words if word is not None)
    if full and any(details):
        text += f" ({', '.join(str(detail) for detail in details if detail)})"
    return ("complement of " if source.get("complement") else "") + text + ", folded" * ("folded" in source)


def frequency(hertz: float) -> str:
    scale, name = next(
        (s, n) for s, n in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"), (1, "")) if hertz >= s or s == 1
    )
    return f"{hertz / scale:.10g} {name}Hz"


def direction(angles_deg: Sequence[float], *, with_azimuth: bool, digits: int = 6) -> str:
    theta, azimuth = (round(angle, digits) + 0 for angle in angles_deg)
    return f"{theta:g}°" + f" at azimuth {azimuth:g}°" * with_azimuth


NO_IS_FOR_ONE_GROUP = "Each answer is for the group of its shape alone, which for a line is the cyclic group."

BOUNDS_CAVEAT = (
    "The bounds are for the envelope rule at broadside, with isotropic elements half a wavelength apart. "
    "Their log factors are Monte Carlo fits, not theorems."
)
