"""Hexadecimal and run lengths, which may hold letters: marked with `0x`, so that they pass for no word."""

import re

_PREFIXED = r"0[xX][0-9a-fA-F_]+"


def marked(text: str, read_as: str | None) -> str:
    if read_as not in ("hex", "runs") and "0x" not in text[:5000].lower():
        return text
    code = {"hex": r"(?:0[xX]|#|\$)?[0-9a-fA-F_]+h?", "runs": r"\d+[A-Z][0-9A-Z]*|[A-Z]+\d[0-9A-Z]*"}.get(
        read_as or "", _PREFIXED
    )
    line = re.compile(rf"(?m)(^|[=:])[ \"']*((?:(?:{code})\b[ \t,]*)+)(?=[\"';,.]* *(?:$|\(|mod\b|[#%] ))")

    def mark(found: re.Match[str]) -> str:
        tokens = [
            re.sub(r"^(?:0[xX]|#|\$)|_|h$", "", token) for token in re.split(r"[ \t,]+", found[2]) if token
        ]
        return f"{found[1]}[{' '.join('0x' + token for token in tokens)}] "

    return line.sub(mark, text)
