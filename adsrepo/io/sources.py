"""Where an input comes from: a file, standard input, or the text or numbers themselves."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from adsrepo import limits
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError, excerpt
from adsrepo.files import Access, is_file
from adsrepo.io.item import Hints
from adsrepo.sets.results.record import SetRecord


class Upload(Attachment):
    """A file that was sent to the atlas, and is on no disk."""


Source: TypeAlias = (
    str
    | bytes
    | Attachment
    | os.PathLike[str]
    | Sequence[Any]
    | np.ndarray
    | Mapping[str, Any]
    | SetRecord
    | Analysis
)
"""A file's name, `-` for standard input, the text or the numbers themselves, or a result of adsrepo."""


_LOOKS_LIKE_A_FILE = re.compile(r"[^{\[(\n=<]*\.[A-Za-z]\w{0,5}|[^\s{\[(<]*/.*|[\w.~-]*[A-Za-z][\w.-]*")


_CODES: dict[str | None, str] = {"hex": "(?:0[xX])?[0-9a-fA-F]+", "runs": "[0-9A-Z]+"}
"""Sets that may look like a name."""


def has_name(source: object) -> bool:
    return is_file(source) or isinstance(source, Attachment)


def _is_standard_input(source: object) -> bool:
    return isinstance(source, str) and source == "-" and Access.is_open


def name_of(source: Source) -> str:
    if isinstance(source, Attachment):
        return source.name
    if is_file(source):
        return str(source)
    return "standard input" if _is_standard_input(source) else "the input"


def base_name(source: Source) -> str:
    return os.path.basename(name_of(source))


@contextmanager
def named(source: Source) -> Iterator[None]:
    """An error in it names the source."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name_of(source)}: {str(error).removeprefix('the input: ')}") from None


def _too_large(source: Source, most: int) -> InputError:
    return InputError(f"{name_of(source)} is past the limit of {most // 2**20} MB; split it")


def check_present(source: Source, most: int, hints: Hints) -> None:
    if is_file(source):
        try:
            size = os.stat(str(source)).st_size
        except (OSError, ValueError):
            raise InputError(f"there is no file {excerpt(str(source), 200)}") from None
        if size > most:
            raise _too_large(source, most)
    elif isinstance(source, str) and len(source) < 4096 and _LOOKS_LIKE_A_FILE.fullmatch(source):
        if re.fullmatch(_CODES.get(hints.read_as, "0[xX][0-9a-fA-F]+"), source):
            return
        raise InputError(
            f"there is no file {excerpt(source, 200)}; give a file, or a set as '{{1,2,4}} mod 7'"
        )


def load(source: Source, most: int, hints: Hints) -> bytes | str:
    check_present(source, most, hints)
    try:
        if is_file(source):
            with Path(str(source)).open("rb") as stream:
                return _read_stream(stream, source, most)
        if _is_standard_input(source):
            return _read_stream(sys.stdin.buffer, source, most)
    except OSError as error:
        raise InputError(f"cannot read {name_of(source)}: {error.strerror}") from None
    if isinstance(content := source.content if isinstance(source, Attachment) else source, str | bytes):
        if len(content) > most:
            raise _too_large(source, most)
        return content
    try:
        return json.dumps(source, default=_plain)
    except (TypeError, ValueError, RecursionError, AttributeError):
        raise InputError(f"{excerpt(source)} is not a set, a layout or the name of a file") from None


def attachment(source: Source, most: int) -> Attachment:
    """Read a named file of at most so many bytes into memory, unless it is there already."""
    if isinstance(source, Attachment):
        return source
    content = load(source, most, Hints())
    assert isinstance(content, bytes)
    return Attachment(name_of(source), content)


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
    if isinstance(value, complex):
        return str(complex(value))
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value.to_dict()
