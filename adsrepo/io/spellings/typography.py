"""The dashes, spaces, quotes and subscripts of typeset text."""

import re

_PLAIN = str.maketrans(
    dict.fromkeys("−–‐‑‒—﹣－", "-")
    | dict.fromkeys("\xa0\u2002\u2003\u2005\u2007\u2008\u2009\u200a\u202f\u3000\f\v~", " ")
    | dict.fromkeys("\u200b\u2060\ufeff\xad$\"'“”")
    | dict(zip("×ℤ，；（）｛｝₀₁₂₃₄₅₆₇₈₉", "xZ,;(){}0123456789", strict=True))
)


def line_ends(text: str) -> str:
    return text if text.isascii() else re.sub("[\u2028\u2029\x85]", "\n", text)


def plain(line: str) -> str:
    return line.translate(_PLAIN)
