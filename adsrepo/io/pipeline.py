"""The one reader behind `verify`, `analyze`, `import` and `design --from`.

An input goes from bytes (`sources`) to text (`encoding`), through its format (`registry`) to a table
or to rows and brackets (`text`), and from those to a meaning (`meanings`). Formats are told apart by their
content, not their names, and nothing is ever evaluated or unpickled.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.files import is_file
from adsrepo.io import encoding, foreign, registry
from adsrepo.io.item import Fault, Found, Hints, Item, Note, Saved
from adsrepo.io.meanings import halves
from adsrepo.io.sources import Source, load, name_of, named
from adsrepo.io.spellings import markdown

MOST_NOTES = 40


def _parse(content: bytes | str, hints: Hints) -> Iterator[Found]:
    if isinstance(content, bytes) and (binary := registry.binary_format(content, hints)):
        yield from binary.read(content, hints)
        return
    foreign.refuse(content, "an outline" if hints.as_points else "a set or a layout")
    text = markdown.without_fences(encoding.text_of(content))
    del content  # it may be hundreds of megabytes
    yield from registry.text_format(text, hints).read(text, hints)


def scan(source: Source, hints: Hints, most: int = limits.FILE_BYTES) -> Iterator[Found]:
    """All that the input holds. A record that cannot be read is a Fault; a whole input, an error."""
    name, empty = name_of(source), True
    origin = {"method": "import"} | ({"file": os.path.basename(name)} if is_file(source) else {})
    suffix = os.path.splitext(name)[1].lower() if is_file(source) else ""
    found = _parse(load(source, most, hints), replace(halves.for_the_half(hints), suffix=suffix))
    with named(source):
        for one in found:
            empty = empty and isinstance(one, Note)
            if hints.symmetric and isinstance(one, Item | Saved):
                one = halves.whole(one, hints.symmetric)
            if isinstance(one, Saved) and not hints.any_layout and not one.about:
                raise InputError("its positions are not on a lattice; `analyze` takes them")
            if isinstance(one, Item) and "method" not in one.source:
                one = replace(one, source=origin | dict(one.source))
            yield one
        if empty:
            raise InputError("no set was found in it")


@dataclass
class Reading:
    items: list[Item] = field(default_factory=list)
    layouts: list[Saved] = field(default_factory=list)
    """Those that are not on a lattice."""
    notes: list[str] = field(default_factory=list)

    @property
    def remarks(self) -> list[str]:
        """The notes, and what the input claims wrongly."""
        return self.notes + [f"Mind the input: {item.misprint}." for item in self.items if item.misprint]


def read(source: Source, hints: Hints) -> Reading:
    """All that the input holds, or an error for the first record that cannot be read."""
    reading, slots = Reading(), 0
    for one in scan(source, hints):
        if isinstance(one, Fault):
            where = (
                f", line {one.line}" if one.line and (one.line > 1 or name_of(source) != "the input") else ""
            )
            raise InputError(f"{name_of(source)}{where}: {one.reason}")
        if isinstance(one, Note) and one.text not in reading.notes and len(reading.notes) < MOST_NOTES:
            reading.notes.append(one.text)
        elif isinstance(one, Saved):
            reading.layouts.append(one)
        elif isinstance(one, Item):
            reading.items.append(one)
            slots += one.subset.shape.n
            if slots > limits.READ_SLOTS:
                raise InputError(
                    f"{name_of(source)} is past the limit of {limits.READ_SLOTS:,} slots in all its sets; "
                    "split it, or use `adsrepo import`"
                )
    if not reading.items and not reading.layouts:
        raise InputError(f"{name_of(source)}: no set was found in it")
    return reading
