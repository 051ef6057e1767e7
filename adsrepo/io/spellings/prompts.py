"""What a notebook or an interpreter puts around a value: `Out[3]:`, `gap>`, `return`, R's `[1]`, a type."""

import re

_INPUT = re.compile(r"(?m)^ *(?:In ?\[[\d ]*\]:=?|>>>?|(?:gap|julia|octave:\d+)>|sage:)(.*)")
_AROUND = [
    re.compile(r"(?m)^ *(?:Out ?\[\d*\][:=]|return\b)"),
    re.compile(r"(?m)^ *(?:\d+-element|\d+ ?[x×] ?\d+) (?:\w+ )*\w*(?:[Aa]rray|Matrix|[Vv]ector|matrix)\b.*"),
    re.compile(r"(?m)^(?:(?:Name|Length|dtype): [^,\n]*(?:, )?)+$|^\[\d+ rows x \d+ columns\]$"),
]
_R_START = re.compile(r"(?m)^ *\[1\] +[-\w]")
_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:u?int|float)\d*\(([^()]{1,40})\)")


def removed(text: str) -> str:
    head = text[:5000]
    if _INPUT.search(head):
        # The input is the data only where nothing was printed below it.
        answered = _INPUT.sub("", text)
        text = answered if re.search(r"\d|True|true", answered) else _INPUT.sub(r"\1", text)
    for pattern in _AROUND:
        text = pattern.sub("", text) if pattern.search(head) or pattern.search(text[-200:]) else text
    if _R_START.search(head):
        rows = re.sub(r"(?m)^ *\[1\] ", "[", text, count=1)
        text = re.sub(r"(?m)^ *\[\d+\] ", "", rows).rstrip().replace("\n", ",\n") + "]"
    return _SCALAR.sub(r"\1", text) if "np." in head or "numpy." in head else text
