"""The formats that are read. The first that recognises an input reads it."""

from collections.abc import Iterator
from typing import Protocol, TypeVar

from adsrepo.io.formats import (
    assignments,
    catalogue_table,
    coordinates,
    delimited,
    documents,
    dxf,
    hfss,
    hfss_elements,
    la_jolla,
    microphones,
    nec,
    plain_text,
    stations,
)
from adsrepo.io.formats.binary import mat, npy, xlsx
from adsrepo.io.item import Found, Hints

Content = TypeVar("Content", contravariant=True)


class Format(Protocol[Content]):
    """A module of `formats`."""

    def recognises(self, content: Content, hints: Hints, /) -> bool: ...

    def read(self, content: Content, hints: Hints, /) -> Iterator[Found]: ...


BINARY: tuple[Format[bytes], ...] = (mat, npy, xlsx, dxf)
TEXT: tuple[Format[str], ...] = (
    la_jolla,
    documents,
    microphones,
    nec,
    catalogue_table,
    hfss,
    hfss_elements,
    delimited,
    stations,
    assignments,
    coordinates,
    plain_text,
)


def binary_format(content: bytes, hints: Hints) -> Format[bytes] | None:
    return next((known for known in BINARY if known.recognises(content, hints)), None)


def text_format(text: str, hints: Hints) -> Format[str]:
    """Plain text takes whatever is left."""
    return next(known for known in TEXT if known.recognises(text, hints))
