"""Separate a set's numbers from what is written beside them: a modulus, claimed parameters and a label."""

import re

_WORD = re.compile(r"(?<![\w.])[^\W\d]")
_WHOLE_NUMBER = re.compile(r"(?<![\w.])\d+(?![\w])")

_SIDE = r"(?:Z\s?[_/]?\s?)?\{?(\d{1,30})\}?Z?"
_MODULUS = re.compile(
    r"(?i)(?:(?<![a-z])mod(?:ulo)?\.?|(?:(?<![a-z])(?:in|subset(?:eq)?)|[∈⊂⊆])(?=\s?Z))"
    rf" ?{_SIDE}(?: ?x ?{_SIDE})?"
)
_TRAILING_LENGTH = re.compile(r"(?<=[\d\]})+-])[ ,]?\( ?(\d{1,30})(?: ?x ?(\d{1,30}))? ?\)[ ;.]*$")

_NAMED_PARAMETER = re.compile(
    r"(?i)(?<!\w)(n|v|k|t|lambda|λ) ?[=:] ?(\d{1,30})"
    r"(?: ?:(?= ?[-+\d])|(?= ?[,;:]? ?(?:$|[^\W\d]|[\[{]))[,;]?)"
)
_PARAMETER_TUPLE = re.compile(r"\( ?(\d{1,30}) ?, ?(\d{1,30}) ?[,;] ?(\d{1,30})(?: ?[,;] ?(\d{1,30}))? ?\)")
_PARAMETER_SYNONYMS = {"v": "n", "λ": "lambda"}

_MISSING_VALUE = re.compile(
    r"(?i)(?:^|[,;\t ])(?:-?inf(?:inity)?|nan|n/?a|null|none|empty|#\S+)(?= ?(?:$|[,;\t]| [-\d]))"
)
_LABEL = re.compile(r"[^=:]{0,200}(?::=|=|:)|[^\W\d][^,;\t\[{(]{0,200}(?<! \d)[,;\t]")
_CALL = re.compile(r"(?<![\w.])[A-Za-z][\w.]{0,30}(?=\( ?[\[{(])|, ?dtype=\w+")
_LIST_START = re.compile(r"[\[{] ?[\[{(]? ?[-+\d][^\]}]*[ ,]")
_AFTER_LABEL = " :=,;\t"


def bracket_depth(text: str) -> int:
    """Return how many more brackets of any kind the text opens than it closes."""
    opened = sum(text.count(bracket) for bracket in "[{(")
    closed = sum(text.count(bracket) for bracket in "]})")
    return opened - closed


def take_modulus(text: str) -> tuple[str, list[int] | None]:
    """Return the text without a modulus such as `mod 7`, `in Z_7`, `(7)` or `mod 3x4`, and its sides."""
    # A statement may be megabytes long, and a modulus stands at one of its ends.
    tail = max(0, len(text) - 400)
    modulus = (
        _MODULUS.search(text, tail) or _MODULUS.search(text, 0, 800) or _TRAILING_LENGTH.search(text, tail)
    )
    if not modulus:
        return text, None
    before = text[: modulus.start()].rstrip(" ")
    after = text[modulus.end() :].lstrip(" ")
    if before.endswith("(") and after.startswith(")"):
        before = before[:-1]
        after = after[1:]
    sides = [int(side) for side in modulus.groups() if side]
    return f"{before} {after}".strip(" ."), sides


def _guess_tuple_is_claim(values: list[int], before: str, after: str, *, is_only_statement: bool) -> bool:
    """Guess whether a tuple such as (7,3,1) gives a set's parameters, and not its elements."""
    if values[0] <= max(1, *values[1:3]) or bracket_depth(before) > 0:
        return False
    has_other_data = _WHOLE_NUMBER.search(before + after) or re.search("[+-]{2}", after)
    return bool(has_other_data) or not is_only_statement


def take_claim(text: str, *, is_only_statement: bool) -> tuple[str, dict[str, int]]:
    """Return the text without claimed parameters such as `(7,3,1)` or `N = 7, k = 3`, and their values.

    The values have the keys `n`, `k`, `lambda` and `t`. `is_only_statement` says that no other statement
    can hold the set's elements.
    """
    claim = {}
    if "=" in text or ":" in text:
        for name, value in _NAMED_PARAMETER.findall(text):
            claim[_PARAMETER_SYNONYMS.get(name.lower(), name.lower())] = int(value)
    if claim:
        text = _NAMED_PARAMETER.sub(" ", text)

    for candidate in _PARAMETER_TUPLE.finditer(text[:400]):
        values = [int(value) for value in candidate.groups() if value]
        before = text[: candidate.start()]
        after = text[candidate.end() :]
        if not _guess_tuple_is_claim(values, before, after, is_only_statement=is_only_statement):
            continue
        # The words on both sides, as in "a (7,3,1)-difference set", belong to the claim.
        after = re.sub(r"^[ -]*(?:[^\W\d]+[ -]*)*[:=]?", " ", after)
        if _WORD.match(before) and not re.search(r"[\[{=:]", before):
            before = ""
        claim.update(zip(("n", "k", "lambda", "t"), values, strict=False))
        return before + after, claim
    return text, claim


def _looks_like_data(text: str) -> bool:
    """Tell whether a text has no words, and holds several numbers, a list or a sequence of bits."""
    if _WORD.search(text):
        return False
    return len(_WHOLE_NUMBER.findall(text)) > 1 or bool(re.search(r"[\[{]|[01+-]{5}", text))


def _guess_is_title(text: str) -> bool:
    """Guess whether a line of words and numbers is a title, and not data with a mistyped element."""
    if re.match(r"[-+]?\d+[,;\t ]+[-+]?\d", text):
        return False
    return len(_WHOLE_NUMBER.findall(text)) <= 1 + len(_WORD.findall(text))


def guess_label_and_data(text: str) -> tuple[str, str]:
    """Split a statement into its label or title, and its data. Either may be empty.

    A call around the data, such as `array(...)`, is dropped.
    """
    text = _CALL.sub("", text).strip(" ")
    if re.fullmatch(r"[,;\t]0", text):  # the header that a data frame gives a nameless column
        return "", ""
    if not _WORD.search(text) or _MISSING_VALUE.search(text):
        return "", text.lstrip(":= ").removesuffix(".")

    label = _LABEL.match(text)
    data = text[label.end() :].strip(" ") if label else text
    if _looks_like_data(data):
        return text[: len(text) - len(data)].strip(_AFTER_LABEL), data.removesuffix(".")

    list_start = _LIST_START.search(text)
    if list_start and not _WORD.search(text, list_start.start()):
        return text[: list_start.start()].strip(_AFTER_LABEL), text[list_start.start() :].removesuffix(".")
    if not list_start and _guess_is_title(text):
        return text.strip(",;\t "), ""
    return "", text
