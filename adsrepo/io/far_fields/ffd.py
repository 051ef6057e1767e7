"""HFSS's `.ffd`: the spans of θ and φ, then rows of Eθ and Eφ with φ fastest."""

import re
from collections.abc import Callable, Collection, Iterator

import numpy as np

from adsrepo.errors import InputError
from adsrepo.io.far_fields.samples import Block, count_of, numbers, rows_of, spaced


def recognises(text: str) -> bool:
    """A table of θ, φ and a level starts in the same way, but goes on with three numbers a row."""
    number = r"[-+]?[.\d][-+.\de]*"
    span, row = rf"(?:{number}[ \t]+){{2}}[1-9]\d*(?:\.0*)?[ \t]*\n\s*", rf"(?:{number}[ \t]+){{3}}{number}"
    return bool(re.match(rf"(?i)\s*(?:{span}){{2}}(?:frequenc|{row})", spaced(text[:1000])))


def read(text: str, wanted: Callable[[list[float]], Collection[float]] = list) -> Iterator[Block]:
    """Of its frequencies, only the `wanted` ones are parsed."""
    *spans, rest = re.split(r"\s*\n\s*", spaced(text).strip().lower(), maxsplit=2)
    (*theta_ends, thetas), (*phi_ends, phis) = map(numbers, spans)
    count = count_of(thetas, phis)
    theta, phi = np.meshgrid(
        np.linspace(theta_ends[0], theta_ends[1], int(thetas)),
        np.linspace(phi_ends[0], phi_ends[1], int(phis)),
        indexing="ij",
    )
    promised = re.match(r"frequencies\s+(\d{1,9})", rest)
    first, *pieces = rest[promised.end() if promised else 0 :].split("frequency")
    said = [[*piece.split(None, 1), "", ""] for piece in pieces]
    blocks = [(float(numbers(own[0] or "0")[0]), own[1]) for own in said]
    if promised and int(promised[1]) > len(blocks):
        raise InputError(f"it is cut off: it has {len(blocks)} of the frequencies that it announces")
    if (promised and int(promised[1]) < len(blocks)) or (blocks and first.strip()):
        raise InputError("it has more tables than the frequencies that it announces")
    blocks = blocks or [(0.0, first)]
    kept = set(wanted([hertz for hertz, _ in blocks]))
    for hertz, body in blocks:
        if hertz in kept or body.count("\n") < count - 1:
            yield Block.of_parts(hertz, theta.ravel(), phi.ravel(), rows_of(numbers(body), count, 4))
