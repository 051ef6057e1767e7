"""The words around a set: a label before it, a title above it, or a call such as `array(...)`."""

import re

_NO_VALUE = re.compile(
    r"(?i)(?:^|[,;\t ])(?:-?inf(?:inity)?|nan|n/?a|null|none|empty|#\S+)(?= ?(?:$|[,;\t]| [-\d]))"
)
_LABEL = re.compile(r"[^=:]{0,200}(?::=|=|:)|[^\W\d][^,;\t\[{(]{0,200}(?<! \d)[,;\t]")
_CALL = re.compile(r"(?<![\w.])[A-Za-z][\w.]{0,30}(?=\( ?[\[{(])|, ?dtype=\w+")
WORD = re.compile(r"(?<![\w.])[^\W\d]")
NUMBER = re.compile(r"(?<![\w.])\d+(?![\w])")


def take(text: str) -> tuple[str, str]:
    """(a label or a title, the data)."""
    text = _CALL.sub("", text).strip(" ")
    if re.fullmatch(r"[,;\t]0", text):  # the header that a data frame gives a nameless column
        return "", ""
    if not WORD.search(text) or _NO_VALUE.search(text):
        return "", text.lstrip(":= ").removesuffix(".")
    label = _LABEL.match(text)
    rest = text[label.end() :].strip(" ") if label else text
    if not WORD.search(rest) and (len(NUMBER.findall(rest)) > 1 or re.search(r"[\[{]|[01+-]{5}", rest)):
        return text[: len(text) - len(rest)].strip(" :=,;\t"), rest.removesuffix(".")
    bracket = re.search(r"[\[{] ?[\[{(]? ?[-+\d][^\]}]*[ ,]", text)
    if bracket and not WORD.search(text, bracket.start()):
        return text[: bracket.start()].strip(" :=,;\t"), text[bracket.start() :].removesuffix(".")
    is_title = not bracket and len(NUMBER.findall(text)) <= 1 + len(WORD.findall(text))
    is_title &= not re.match(r"[-+]?\d+[,;\t ]+[-+]?\d", text)
    return (text.strip(",;\t "), "") if is_title else ("", text)
