"""A plain text as statements: each with its numbers, and with what was said around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.spellings import claim, comments, label, modulus, registry, typography


def lines(text: str) -> Iterator[tuple[int, str, str | None]]:
    """(line number, text in plain characters, comment)."""
    for number, found in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if found.end() - found.start() > limits.SET_CHARACTERS:
            raise InputError(f"line {number} is past the limit of {limits.SET_CHARACTERS:,} characters")
        if number > limits.TEXT_LINES:
            raise InputError(f"it is past the limit of {limits.TEXT_LINES:,} lines")
        line, comment = comments.take(typography.plain(found[0]))
        for rewrite in registry.OF_A_LINE:
            line = rewrite(line)
        yield number, (re.sub(" {2,}", " ", line) if "  " in line else line).strip(" "), comment


def split(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """(line number, text, comments), with the lines between two brackets as one statement."""
    held: list[str] = []
    remarks: list[str] = []
    depth = first = 0
    for number, line, comment in lines(text):
        remarks = remarks if comment is None else [*remarks[:3], comment]
        if not line.strip(",;\t "):
            continue
        first = first if held else number
        held.append(line)
        depth += sum(map(line.count, "[{(")) - sum(map(line.count, "]})"))
        if depth > limits.NESTING:
            raise InputError(f"the brackets on line {number} are past the limit of {limits.NESTING} levels")
        if depth <= 0 and not line.endswith(("=", "...", "\\")):
            yield first, re.sub(r"(?:\.\.\.|\\)\n|(?<==)\n", " ", "\n".join(held)), remarks
            held, remarks, depth = [], [], 0
    if held:
        yield first, "\n".join(held), remarks


@dataclass(frozen=True)
class Statement:
    line: int
    data: str
    words: str
    claim: dict[str, int]
    sides: list[int] | None

    @classmethod
    def parse(cls, line: int, text: str, *, alone: bool) -> "Statement":
        if len(text) > limits.SET_CHARACTERS or sum(map(text.count, ",; ")) > 6 * limits.SET_SLOTS:
            raise InputError(f"the set on line {line} is past the limit of {limits.SET_SLOTS:,} slots")
        if re.fullmatch(r"(?![,;\t]0$)[\d\s,;.+-]+", text):
            return cls(line, text.removesuffix("."), "", {}, None)
        text, sides = modulus.take(text)
        text, claimed = claim.take(text, is_last=alone)
        words, data = label.take(text)
        return cls(line, data if data.strip(",;\t ") else "", words, claimed, sides)
