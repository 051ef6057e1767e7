"""The pattern tables of nec2c and of nec2++, which may put commas between the cells and omit the title."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.far_fields.samples import Block, count_of, numbers

_MARKS = re.compile(
    r"FREQUENCY *[:=] *([\d.]+(?:E[-+]\d+)?) *MH[Zz]|(ANTENNA INPUT PARAMETERS)|THETA[ ,]+PHI\b"
)
_START = re.compile(r" *-?\d+\.\d+,? +-?\d+\.\d+[, ]")
_SENSE = re.compile("LINEAR|RIGHT|LEFT|,")
"""The column of the sense is blank at a null, whose gain is -999.99."""
_CELLS = 11


def _is_whole_output(text: str) -> bool:
    return "NUMERICAL ELECTROMAGNETICS" in text[:3000].upper()


def recognises(text: str) -> bool:
    return _is_whole_output(text) or "RADIATION PATTERNS" in text


def _rows(lines: list[str]) -> list[str]:
    """The cells of the table that starts within a few lines."""
    first = next((at for at, line in enumerate(lines[:5]) if _START.match(line)), len(lines))
    cells: list[str] = []
    for at, line in enumerate(lines[first:], first):
        if not _START.match(line):
            break
        if len(row := _SENSE.sub(" ", line).split()) != _CELLS:
            if not "".join(lines[at + 1 :]).strip():
                raise InputError("it is cut off within a row of its pattern")
            raise InputError(f"the row {excerpt(line.strip())} of its pattern does not have {_CELLS} numbers")
        cells += row
    return cells


def read(text: str) -> Iterator[Block]:
    """Each excitation that was solved at a frequency is a run, and each RP card a request."""
    marks, hertz, runs, blocks = list(_MARKS.finditer(text)), None, Counter[float | None](), list[Block]()
    for mark, end in zip(marks, [*(one.start() for one in marks[1:]), len(text)], strict=False):
        if mark[1]:
            hertz = 1e6 * float(numbers(mark[1])[0])
        elif mark[2]:
            runs[hertz] += 1
        elif cells := _rows(text[mark.end() : end].split("\n")):
            rows = numbers(" ".join(cells)).reshape(count_of(len(cells) / _CELLS), _CELLS)
            blocks.append(
                Block(
                    hertz or None,
                    rows[:, 0],
                    rows[:, 1],
                    10 ** (np.minimum(rows[:, 4], 300) / 10),
                    "total gain",
                    variables={"run": str(runs[hertz])},
                    request=str(len(blocks) + 1),
                    fields=rows[:, 7::2] * np.exp(1j * np.radians(rows[:, 8::2])),
                )
            )
    if _is_whole_output(text) and "RUN TIME" not in text[-300:].upper():
        raise InputError("it is cut off, or its run failed: the closing line is missing")
    if not blocks and re.search("RADIATION PATTERNS|POWER GAINS|DIRECTIVE GAINS", text):
        raise InputError("the rows of its radiation pattern are missing, or are not laid out as nec2c's are")
    if not blocks:
        raise InputError("it has no radiation pattern; add an RP card to the deck")
    return iter(blocks)
