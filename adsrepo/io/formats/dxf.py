"""A DXF drawing of an array: a circle or a point for each element, on the layers SUBARRAY_1 and so on."""

import io
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io import encoding
from adsrepo.io.item import Found, Hints
from adsrepo.io.tables import layout
from adsrepo.io.tables.table import Column, Table

SUBARRAY = re.compile(r"SUBARRAY.?([0-9]{1,3})")
_BINARY = b"AutoCAD Binary DXF"
_UNITS = {
    1: 0.0254,
    2: 0.3048,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    9: 2.54e-5,
    10: 0.9144,
    12: 1e-9,
    13: 1e-6,
    14: 0.1,
}
"""Metres, by the code of $INSUNITS."""
_MOST_ENTITIES = 300_000


def recognises(content: bytes, hints: Hints | None = None) -> bool:
    start = rb"(?:\xef\xbb\xbf)?(?:\s*999[ \t]*[\r\n]+[^\r\n]*)*\s*0\s+SECTION\b"
    return content.startswith(_BINARY) or bool(re.match(start, content[:5000]))


@contextmanager
def reading() -> Iterator[None]:
    """ezdxf meets a damaged drawing with any kind of error, and logs what it mends."""
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"it is a damaged DXF drawing ({(str(error) or type(error).__name__)[:100]})"
        ) from None


def opened(content: bytes) -> tuple[Any, float | None]:
    """The document, and the metres of its unit if it states one."""
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if b"EOF" not in content[-200:]:
        raise InputError("it is cut off: a DXF drawing ends with EOF")
    with reading():
        if content.startswith(_BINARY):
            document = Drawing.load(binary_tags_loader(content))
        else:
            document = Drawing.read(
                io.StringIO("\n".join(map(str.rstrip, encoding.text_of(content).split("\n"))))
            )
        return document, _UNITS.get(document.header.get("$INSUNITS")) if b"$INSUNITS" in content else None


def entities(document: Any) -> Iterator[tuple[str, Any]]:
    """With their layers in capitals, and blocks spelt out. A layer that is off or frozen is not drawn."""
    hidden = {one.dxf.name.upper() for one in document.layers if one.is_off() or one.is_frozen()} | {
        "DEFPOINTS"
    }
    count = 0

    def walk(some: Iterable[Any], outer: str, depth: int) -> Iterator[tuple[str, Any]]:
        nonlocal count
        for entity in some:
            if (count := count + 1) > _MOST_ENTITIES or depth > limits.NESTING:
                raise InputError(
                    f"it is past the limit of {_MOST_ENTITIES:,} entities, or a block holds itself"
                )
            layer = outer if entity.dxf.layer == "0" else entity.dxf.layer.upper()
            if layer in hidden:
                continue
            if entity.dxftype() == "INSERT" and entity.mcount > 1:
                yield from walk(entity.multi_insert(), layer, depth + 1)
            elif entity.dxftype() == "INSERT" and not SUBARRAY.fullmatch(layer):
                yield from walk(entity.virtual_entities(), layer, depth + 1)
            else:
                yield layer, entity

    return walk(document.modelspace(), "0", 0)


def _joined(pairs: Iterable[tuple[Any, Any]]) -> dict[str, str]:
    """A long value goes on under its name with +1, +2 and so on."""
    found = dict[str, str]()
    for name, value in pairs:
        own, is_more, _ = str(name).partition("+")
        found[own] = found.get(own, "") * bool(is_more) + str(value)
    return found


def elements(document: Any) -> list[dict[str, Any]]:
    """For each its x, y, z and subarray, and the values that we attach. A block is one element."""
    places, found = {"CIRCLE": "center", "POINT": "location", "INSERT": "insert"}, []
    with reading():
        for layer, entity in entities(document):
            if (own := SUBARRAY.fullmatch(layer)) and (kind := entity.dxftype()) in places:
                point = getattr(entity.dxf, places[kind])
                point = point if kind == "POINT" else entity.ocs().to_wcs(point)
                values = (
                    [tag.value for tag in entity.get_xdata("ADSREPO")] if entity.has_xdata("ADSREPO") else []
                )
                said = _joined(zip(values[::2], values[1::2], strict=True))
                found.append(said | dict(zip("xyz", point, strict=True)) | {"subarray": int(own[1])})
    return found


def read(content: bytes, hints: Hints) -> Iterator[Found]:
    document, metres = opened(content)
    if not (rows := elements(document)):
        raise InputError(
            "it has no circles, points or blocks on a layer SUBARRAY_1; an outline is for `design --aperture`"
        )
    names = dict.fromkeys(str(name) for row in rows for name in row)
    columns, scale = [], 1.0 if hints.unit or not metres else metres
    for name in names:
        if name in ("x", "y", "z"):
            unit = "" if hints.unit or not metres else "_m"
            columns.append(Column.named(name + unit, [f"{row[name] * scale:.13g}" for row in rows]))
        elif all(name in row for row in rows):
            columns.append(Column.named(name, [str(row[name]) for row in rows]))
        elif name in ("amplitude", "phase_deg"):
            raise InputError(
                f"only some of its elements have their {name}; draw a new one as a copy of another"
            )
    said = _joined(
        (name.removeprefix("adsrepo "), value)
        for name, value in document.header.custom_vars
        if "adsrepo " in name
    )
    columns += [Column.named(name, [value]) for name, value in said.items()]
    return layout.found_in(Table(columns, kind="value"), hints)
