"""Bits as words: True and False, and in a text with no digits also ON and OFF, or yes and no."""

import re

_TRUTH = re.compile(r"(?i)(?<![\w.])(?:np\.)?(?:(true)|false)_?(?![\w=])")
_STATE = re.compile(r"(?i)(?<![\w.])(?:(on|yes|t)|off|no|f)(?![\w=]| ?=)")


def as_bits(text: str) -> str:
    for pattern in (_TRUTH, _STATE):
        head = re.sub(r"[#%].*", "", text[:2000])
        if len(pattern.findall(head)) > 2 and (pattern is _TRUTH or not re.search(r"\d", head)):
            is_column = pattern is _STATE and re.match(r"\s*on\n(?:yes|no|t|f)\b", text[:40].lower())
            text = text.lstrip()[2:] if is_column else text
            text = pattern.sub(lambda found: "1" if found[1] else "0", text)
    return text
