"""How MATLAB and Octave show a wide matrix: in blocks under `Columns 1 through 8`, with a common factor."""

import re
from decimal import Decimal

from adsrepo.errors import InputError

_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
_FACTOR = re.compile(r"\s*(1\.0+e[-+]\d{1,3}) \*\s*")
_ROW = re.compile(r"(?:\s*-?\d+(?:\.\d*)?(?:e[-+]\d{1,3})?(?=\s|$))+\s*")


def joined(text: str) -> str:
    if "Column" not in text and " *" not in text[:2000]:
        return text
    lines = text.split("\n")
    homes: list[int] = []
    """The lines of the first block, to which the rows of the later ones are added."""
    factor, done, width, row = Decimal(1), 0, 0, 0

    def check_complete(number: int) -> None:
        if done and (row != len(homes) or not row):
            raise InputError(f"the blocks of columns above line {number + 1} differ in their number of rows")

    for number, line in enumerate(lines):
        if found := _FACTOR.fullmatch(line):
            factor, lines[number] = Decimal(found[1]), ""
        elif found := _COLUMNS.fullmatch(line):
            first, last = int(found[1]), int(found[2] or found[1])
            check_complete(number)
            if first not in (1, done + 1):
                raise InputError(f"the columns before {first} are missing above line {number + 1}")
            homes = homes if first > 1 else []
            done, width, row, lines[number] = last, last - first + 1, 0, ""
        elif line.strip() and (done or factor != 1) and _ROW.fullmatch(line):
            cells = [f"{Decimal(cell) * factor:f}" if factor != 1 else cell for cell in line.split()]
            if done and len(cells) != width:
                raise InputError(f"line {number + 1} has {len(cells)} numbers, but its heading says {width}")
            homes += [number] * (done == width or not done)
            lines[number] = ""
            if row < len(homes):
                lines[homes[row]] += " " + " ".join(cells)
            row += 1
        elif line.strip().endswith("="):
            check_complete(number)
            homes, factor, done, width, row = [], Decimal(1), 0, 0, 0
    check_complete(len(lines) - 1)
    return "\n".join(lines)
