"""Ranges of numbers: MATLAB's `[0:2 8:2:10]` and GAP's `[1..3]`. Both include their end."""

import re
from decimal import Decimal

from adsrepo import limits
from adsrepo.errors import InputError

_NUMBER = r"-?\d{1,12}(?:\.\d{1,12})?"
_RANGE = re.compile(
    rf"(?<![\w.])({_NUMBER})(?: ?: ?(?:({_NUMBER}) ?: ?)?|(?:, ?({_NUMBER}))? ?\.\. ?)({_NUMBER})(?![\w.:])"
)
_PLACES = re.compile(r"\[[^\[\]]*\]|(?<==) *-?[\d.]+(?::-?[\d.]+){1,2}(?= *(?:;|$))", re.MULTILINE)


def written_out(text: str) -> str:
    """Only in square brackets, or as all that a name is set to: elsewhere a colon ends a label."""
    if not re.search(r"\d ?(?::|\.\.) ?-?\d", text):
        return text
    total = 0

    def expand(found: re.Match[str]) -> str:
        nonlocal total
        first, last = Decimal(found[1]), Decimal(found[4])
        if found[3] and not re.fullmatch(r"\[\s*", found.string[: found.start()]):
            raise InputError(f"{found[0]!r} may or may not give the step of its range; write the numbers out")
        step = Decimal(found[3]) - first if found[3] else Decimal(found[2] or 1)
        count = int((last - first) / step) + 1 if step and (last - first) * step >= 0 else 0
        total += count
        if not count or total > limits.SET_SLOTS:
            why = f"past the limit of {limits.SET_SLOTS:,} slots" if count else "empty"
            raise InputError(f"the range {found[0]} is {why}")
        return " ".join(f"{first + i * step:f}" for i in range(count))

    def place(found: re.Match[str]) -> str:
        inside = _RANGE.sub(expand, found[0])
        return inside if found[0].startswith("[") else f"[{inside}]"

    return _PLACES.sub(place, text)
