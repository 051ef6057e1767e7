"""Read the names of the columns from a comment, or from a header that is lined up with spaces."""

import itertools
import re
from collections.abc import Sequence

from adsrepo.io.delimited.cells import SPACES, Line, filled_width, first_rows
from adsrepo.io.tables import headings

_WORD = r"""(?:"[^"]{0,200}"|\([^()]{0,40}\)|\[[^\]]{0,40}\]|[^\s,;])+"""
"""What stands in quotes or in brackets belongs to its word, as in `Abs(Phi  )[dBi   ]`."""
_QUALIFIER = r"""\s+(?:\([^()]{0,12}\)|\[[^\]]{0,12}\]|(?:- )?\$?\w+='[^']*')"""
"""A unit in brackets, or one of HFSS's variables, as in `Gain [dB] - Phi='0deg'`."""
_QUALIFIED_WORD = re.compile(rf"{_WORD}(?:{_QUALIFIER})*")


def names_in(line: str, row: Sequence[str], delimiter: str) -> list[str]:
    """Return the name that a line has for each cell of the row below it, or none if it does not fit."""
    line = line.lstrip("#%/! ")
    width = filled_width(row)
    if delimiter != SPACES and delimiter in line:
        names = first_rows([Line(0, line)], delimiter)[0].cells
        names = names[: filled_width(names)]
        if len(names) > len(row) and not names[0]:  # the # in front heads no column of row numbers
            del names[0]
    else:
        names = _group_words(line, width)
    return names if width <= len(names) <= len(row) else []


def _group_words(line: str, count: int) -> list[str]:
    """Cut a line at its clearest gaps into so many names, or into fewer if equal gaps leave a choice."""
    words = list(_QUALIFIED_WORD.finditer(line))
    if not 0 < count <= len(words):
        return []
    cuts = list(range(1, len(words)))
    if len(words) > count:
        clarity = {cut: _clarity(words[cut - 1], words[cut]) for cut in cuts}
        clearest_uncut = sorted(clarity.values())[-count]
        cuts = [cut for cut in cuts if clarity[cut] > clearest_uncut]
    bounds = itertools.pairwise([0, *cuts, len(words)])
    return [line[words[first].start() : words[end - 1].end()].strip('"') for first, end in bounds]


def _clarity(before: re.Match[str], after: re.Match[str]) -> tuple[bool, ...]:
    """Return the signs that a new name begins between two words, with the strongest sign first."""
    is_before_unit = bool(headings.unit_in_cell(after[0]))
    gap = before.string[before.end() : after.start()]
    has_mark = bool(gap.strip(" "))
    return not is_before_unit, has_mark, len(gap) > 1, before[0].endswith((")", "]", "'"))
