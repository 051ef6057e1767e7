"""Claimed parameters: `(7,3,1)`, or `N = 7, k = 3`."""

import re

from adsrepo.io.spellings.label import NUMBER, WORD

_SETTING = re.compile(
    r"(?<!\w)(n|v|k|t|lambda|λ) ?[=:] ?(\d{1,30})(?: ?:(?= ?[-+\d])|(?= ?[,;:]? ?(?:$|[^\W\d]|[\[{]))[,;]?)",
    re.IGNORECASE,
)
_CLAIM = re.compile(r"\( ?(\d{1,30}) ?, ?(\d{1,30}) ?[,;] ?(\d{1,30})(?: ?[,;] ?(\d{1,30}))? ?\)")


def take(text: str, *, is_last: bool) -> tuple[str, dict[str, int]]:
    claim = {}
    for name, value in _SETTING.findall(text) if "=" in text or ":" in text else ():
        claim[{"v": "n", "λ": "lambda"}.get(name.lower(), name.lower())] = int(value)
    text = _SETTING.sub(" ", text) if claim else text
    for found in _CLAIM.finditer(text[:400]):
        values = [int(value) for value in found.groups() if value]
        before, after = text[: found.start()], text[found.end() :]
        inside = sum(map(before.count, "[{(")) > sum(map(before.count, "]})"))
        alone = is_last and not NUMBER.search(before + after) and not re.search("[+-]{2}", after)
        if values[0] > max(1, *values[1:3]) and not inside and not alone:
            # The name that follows, as in "(7,3,1)-difference set", belongs to the claim.
            after = re.sub(r"^[ -]*(?:[^\W\d]+[ -]*)*[:=]?", " ", after)
            label = "" if WORD.match(before) and not re.search(r"[\[{=:]", before) else before
            return label + after, claim | dict(zip(("n", "k", "lambda", "t"), values, strict=False))
    return text, claim
