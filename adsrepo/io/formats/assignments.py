"""Lines of a program that name the columns of a layout: `x = [0 0.6 1.1]; w = [1 0.5 1];`."""

import re
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.formats import variables
from adsrepo.io.item import Found, Hints, unused
from adsrepo.io.spellings import registry
from adsrepo.io.tables import headings
from adsrepo.io.text import brackets, statements

_NAME = re.compile(r"(?m)(?:^|;) *([^\W\d]\w{0,40}) *(?:=|<-) *")


def recognises(text: str, hints: Hints) -> bool:
    parsed = [headings.parse(name) for name in _NAME.findall(text[:1_000_000])]
    units = [unit for role, unit in parsed if role in (*headings.COORDINATES, "positions")]
    return any(units) or (bool(units) and hints.says_positions and len(parsed) > 1)


def read(text: str, hints: Hints) -> Iterator[Found]:
    plain = "\n".join(line for _, line, _ in statements.lines(registry.rewritten(text, hints)))
    before, *pieces = _NAME.split(re.sub(r"\.\.\.\n", " ", plain))
    arrays = {}
    for name, value in zip(pieces[::2], pieces[1::2], strict=True):
        value = re.sub(r"^[A-Za-z][\w.]*(?=\()", "", value.strip("; \n"))
        grids = list(brackets.grids([value], None)) if value[:1] in "[(" else []
        rows = (grids[0].rows if grids[0].bracketed else [grids[0].tokens]) if grids else [[value]]
        if name in arrays or len(grids) > 1 or len(set(map(len, rows))) != 1:
            raise InputError(f"the variable {name} must be given once, as one list or matrix")
        arrays[name] = np.array(rows)
    yield from unused(
        "line", [line for line in before.split("\n") if line and not line.startswith(("import ", "from "))]
    )
    yield from variables.found_in(arrays, hints)
