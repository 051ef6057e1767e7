"""Feko's `.ffe`: for each request and frequency some `#` lines, the names of the columns, and the rows."""

import re
from collections.abc import Iterator

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.far_fields.samples import Block, count_of, numbers, rows_of

_PARTS = ("re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^##\s*File Type:\s*Far ?Field", text[:2000]))


def read(text: str) -> Iterator[Block]:
    text = re.sub(r"(?m)^(?:\*\*|##).*", "", text)
    for number, found in enumerate(re.finditer(r"(?m)((?:^#.*\n\s*)+)([^#]*)", text + "\n"), 1):
        pairs = re.findall(r"(?m)^#([^:\n]+):(.*)", found[1])
        said = {name.strip().lower(): value.strip() for name, value in pairs}
        if (system := said.get("coordinate system", "spherical")).lower() != "spherical":
            raise InputError(f"its coordinates are {excerpt(system)}; request the far field over θ and φ")
        names = [name.lower().rstrip("'") for name in re.findall(r'"([^"\n]*)"', found[1])]
        sides = [numbers(said.get(f"no. of {axis} samples", "")) for axis in ("theta", "phi")]
        if not {"theta", "phi", *_PARTS} <= set(names) or any(len(side) != 1 for side in sides):
            raise InputError("it needs the numbers of Theta and Phi samples, and columns of Etheta and Ephi")
        rows = rows_of(numbers(found[2]), count_of(*(side[0] for side in sides)), len(names))
        columns, hertz = dict(zip(names, rows.T, strict=True)), numbers(said.get("frequency", ""))
        yield Block.of_parts(
            hertz[0] if len(hertz) else None,
            columns["theta"],
            columns["phi"],
            np.column_stack([columns[name] for name in _PARTS]),
            variables={"configuration": said.get("configuration name", "")},
            request=said.get("request name") or str(number),
        )
