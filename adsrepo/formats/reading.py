"""The one reader behind `verify`, `analyze`, `import` and `design --from`.

It tells formats apart by their content, not their names, and never evaluates or unpickles anything.
"""

import codecs
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from adsrepo.base import limits
from adsrepo.base.errors import InputError, excerpt
from adsrepo.formats import binary, documents, lajolla, spelling, tables
from adsrepo.formats.item import Fault, Found, Hints, Item
from adsrepo.results.array import Analysis
from adsrepo.results.record import SetRecord

Source: TypeAlias = (
    str | bytes | os.PathLike[str] | Sequence[Any] | np.ndarray | Mapping[str, Any] | SetRecord | Analysis
)
"""A file's name, `-` for standard input, the text or the numbers themselves, or a result of adsrepo."""

_LOOKS_LIKE_A_FILE = re.compile(r"[^{\[(\n=]*\.[A-Za-z]\w{0,5}|[^\s{\[(]*/.*|[\w.~-]*[A-Za-z][\w.-]*")
_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def is_file(source: object) -> bool:
    return isinstance(source, os.PathLike) or (isinstance(source, str) and os.path.exists(source))


def name_of(source: Source) -> str:
    if is_file(source):
        return str(source)
    return "standard input" if isinstance(source, str) and source == "-" else "the input"


def _too_large(source: Source, most: int) -> InputError:
    return InputError(f"{name_of(source)} is past the limit of {most // 2**20} MB; split it")


def check_present(source: Source, most: int) -> None:
    if is_file(source):
        try:
            size = os.stat(str(source)).st_size
        except (OSError, ValueError):
            raise InputError(f"there is no file {excerpt(str(source), 200)}") from None
        if size > most:
            raise _too_large(source, most)
    elif isinstance(source, str) and len(source) < 4096 and _LOOKS_LIKE_A_FILE.fullmatch(source):
        raise InputError(
            f"there is no file {excerpt(source, 200)}; give a file, or a set as '{{1,2,4}} mod 7'"
        )


def _load(source: Source, most: int) -> bytes | str:
    check_present(source, most)
    try:
        if is_file(source):
            with Path(str(source)).open("rb") as stream:
                return _read_stream(stream, source, most)
        if isinstance(source, str) and source == "-":
            return _read_stream(sys.stdin.buffer, source, most)
    except OSError as error:
        raise InputError(f"cannot read {name_of(source)}: {error.strerror}") from None
    if isinstance(source, str | bytes):
        if len(source) > most:
            raise _too_large(source, most)
        return source
    try:
        return json.dumps(source, default=_plain)
    except (TypeError, ValueError, RecursionError, AttributeError):
        raise InputError(f"{excerpt(source)} is not a set, a layout or the name of a file") from None


def _read_stream(stream: Any, source: Source, most: int) -> bytes:
    # The size of a pipe is not known beforehand, and refusing it must not take much memory.
    most = most if is_file(source) and os.path.isfile(str(source)) else min(most, limits.PIPE_BYTES)
    content: bytes = stream.read(most + 1)
    if len(content) > most:
        raise _too_large(source, most)
    return content


def _plain(value: Any) -> Any:
    if isinstance(value, set | frozenset | range):
        return sorted(value)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value.to_dict()


def _decode(content: bytes) -> str:
    head = content[:400]
    encodings = [name for mark, name in _BOMS if head.startswith(mark)][:1]
    if not encodings and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("it is not text in UTF-8, UTF-16 or cp1252, nor an .xlsx, .mat or .npy file")


def _parse(content: bytes | str, hints: Hints) -> Iterator[Found]:
    if isinstance(content, bytes):
        if binary.recognises(content):
            yield from binary.read(content, hints)
            return
        content = _decode(content)
    text = content.lstrip("\ufeff").removesuffix("\x1a")
    del content
    if "\0" in text:
        raise InputError("it holds zero bytes, so it is not text; save it as UTF-8")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text[:200]:  # pasted from Markdown
        text = re.sub(r"(?m)^```\w*$", "", text)
    if lajolla.recognises(text):
        yield from lajolla.read(text)
    elif documents.recognises(text):
        yield from documents.read(text, hints)
    elif tables.recognises(text):
        yield from tables.read(text, hints)
    else:
        yield from spelling.read(text, hints)


def scan(source: Source, hints: Hints, most: int = limits.FILE_BYTES) -> Iterator[Found]:
    """All that the input holds. A record that cannot be read is a Fault; a whole input, an error."""
    name, empty = name_of(source), True
    origin = {"method": "import"} | ({"file": os.path.basename(name)} if is_file(source) else {})
    found = _parse(_load(source, most), hints)
    try:
        for one in found:
            empty = False
            if isinstance(one, Item) and "method" not in one.source:
                one = replace(one, source=origin | dict(one.source))
            yield one
        if empty:
            raise InputError("no set was found in it")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read(source: Source, hints: Hints) -> list[Item]:
    """The sets of the input, or an error for the first that cannot be read."""
    items, slots = [], 0
    for one in scan(source, hints):
        if isinstance(one, Fault):
            where = (
                f", line {one.line}" if one.line and (one.line > 1 or name_of(source) != "the input") else ""
            )
            raise InputError(f"{name_of(source)}{where}: {one.reason}")
        if isinstance(one, Item):
            items.append(one)
            slots += one.subset.shape.n
            if slots > limits.READ_SLOTS:
                raise InputError(
                    f"{name_of(source)} is past the limit of {limits.READ_SLOTS:,} slots in all its sets; "
                    "split it, or use `adsrepo import`"
                )
    if not items:
        raise InputError(f"{name_of(source)}: no set was found in it")
    return items
