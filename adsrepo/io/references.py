"""What a saved layout says about its far-field and Touchstone files."""

import base64
import hashlib
import re
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Saved


@dataclass(frozen=True)
class Reference:
    """A file that a saved layout names together with the digest of its content."""

    name: str
    sha256: str
    content: bytes | None = field(default=None, repr=False)
    """The data, if the saved layout holds it."""


def checked_digest(text: object) -> str:
    """Return a SHA-256 digest in lower case, or raise an error if the text is not one."""
    if not isinstance(text, str) or not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise InputError(f"{excerpt(text)} is not the SHA-256 digest of a file")
    return text.lower()


def _inflated(entry: dict[str, Any], room: int) -> bytes:
    """Return the data of an entry of `files`, after checking its size and its digest."""
    name = excerpt(entry["name"], 80)
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(entry["data"], validate=True), room + 1)
    except (TypeError, ValueError, zlib.error):
        raise InputError(f"its copy of the file {name} is damaged") from None
    if len(content) > room:
        raise InputError(f"unpacked, its files are past the limit of {limits.FILE_BYTES // 2**20} MB")
    if hashlib.sha256(content).hexdigest() != entry["sha256"]:
        raise InputError(f"its copy of the file {name} is damaged")
    return content


def _contents(entries: Any) -> dict[str, bytes]:
    """Check the entries of `files`, and return the data that they hold by its digest."""
    if not isinstance(entries, list) or len(entries) > limits.SUBARRAYS + 1:
        raise InputError('"files" must be a list with an entry for each element and for the coupling')
    contents = {}
    room = limits.FILE_BYTES
    for entry in entries:
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise InputError('each entry of "files" must have a "name" and a "sha256"')
        digest = checked_digest(entry.get("sha256"))
        if entry.get("data") is not None:
            contents[digest] = _inflated(entry, room)
            room -= len(contents[digest])
    return contents


def linked(saved: Saved, entries: Any) -> Saved:
    """Replace each file name in a saved layout by a Reference, as the entries of its `files` describe it.

    A name that no entry has was typed by hand or written by an early release, and stays a name.
    """
    if not entries:
        return saved
    contents = _contents(entries)

    def reference(name: Any, option: str, subarray: int | None) -> Any:
        named = [entry for entry in entries if entry.get("option") == option and entry["name"] == name]
        if not named:
            return name
        entry = next((entry for entry in named if entry.get("subarray") == subarray), named[0])
        digest = checked_digest(entry["sha256"])
        return Reference(name, digest, contents.get(digest))

    parts = []
    for number, part in enumerate(saved.parts, 1):
        if part.own and "element" in part.own:
            element = reference(part.own["element"], "element", number)
            part = replace(part, own=part.own | {"element": element})
        parts.append(part)
    return replace(saved, parts=tuple(parts)).with_options(
        element=reference(saved.options.get("element"), "element", None),
        coupling=reference(saved.options.get("coupling"), "coupling", None),
    )
