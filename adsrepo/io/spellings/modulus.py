"""The length beside a set: `mod 7`, `in Z_7`, `(7)`, `mod 3x4`."""

import re

_SIDE = r"(?:Z\s?[_/]?\s?)?\{?(\d{1,30})\}?Z?"
_MODULUS = re.compile(
    rf"(?:(?<![a-z])mod(?:ulo)?\.?|(?:(?<![a-z])(?:in|subset(?:eq)?)|[∈⊂⊆])(?=\s?Z))"
    rf" ?{_SIDE}(?: ?x ?{_SIDE})?",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"(?<=[\d\]})+-])[ ,]?\( ?(\d{1,30})(?: ?x ?(\d{1,30}))? ?\)[ ;.]*$")


def take(text: str) -> tuple[str, list[int] | None]:
    tail = max(0, len(text) - 400)
    found = _MODULUS.search(text, tail) or _MODULUS.search(text, 0, 800) or _LENGTH.search(text, tail)
    if not found:
        return text, None
    before, after = text[: found.start()].rstrip(" "), text[found.end() :].lstrip(" ")
    if before.endswith("(") and after.startswith(")"):
        before, after = before[:-1], after[1:]
    return f"{before} {after}".strip(" ."), [int(side) for side in found.groups() if side]
