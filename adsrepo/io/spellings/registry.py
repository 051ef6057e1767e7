"""The spellings that are rewritten into plain ones, in order.

A recogniser returns what it does not know unchanged, and keeps each line where it was. Those that take
something out of a statement (`modulus`, `claim`, `label`) are called by `text.statements`.
"""

from collections.abc import Callable

from adsrepo.io.item import Hints
from adsrepo.io.spellings import (
    booleans,
    codes,
    data_frame,
    latex,
    matlab_display,
    prompts,
    ranges,
    typography,
)

OF_A_TEXT: tuple[Callable[[str], str], ...] = (
    typography.line_ends,
    prompts.removed,
    matlab_display.joined,
    booleans.as_bits,
    data_frame.without_labels,
    ranges.written_out,
)
OF_A_LINE: tuple[Callable[[str], str], ...] = (latex.plain,)
"""These see a line in plain characters, without its comment."""


def rewritten(text: str, hints: Hints) -> str:
    for rewrite in OF_A_TEXT:
        text = rewrite(text)
    return codes.marked(text, hints.read_as)
