"""What a saved layout says about its far-field and Touchstone files.

Its key `files` has an entry for each file: the option that named it, its name, the digest of its content,
and perhaps the content itself, deflated and in base 64.
"""

import base64
import hashlib
import re
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.io.contents import ParsedLayout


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


def _inflate(entry: dict[str, Any], max_bytes: int) -> bytes:
    """Return the data of an entry of `files`, after checking its size and its digest."""
    damaged = f"its copy of the file {excerpt(entry['name'], 80)} is damaged"
    try:
        deflated = base64.b64decode(entry["data"], validate=True)
        content = zlib.decompressobj().decompress(deflated, max_bytes + 1)
    except (TypeError, ValueError, zlib.error):
        raise InputError(damaged) from None
    if len(content) > max_bytes:
        raise InputError(f"unpacked, its files are past the limit of {limits.FILE_BYTES // 2**20} MB")
    if hashlib.sha256(content).hexdigest() != entry["sha256"]:
        raise InputError(damaged)
    return content


def _contents_by_digest(entries: Any) -> dict[str, bytes]:
    """Check the entries of `files`, and return the data that they hold by its digest."""
    if not isinstance(entries, list) or len(entries) > limits.SUBARRAYS + 1:
        raise InputError('"files" must be a list with an entry for each element and for the coupling')
    contents = {}
    bytes_left = limits.FILE_BYTES
    for entry in entries:
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise InputError('each entry of "files" must have a "name" and a "sha256"')
        digest = checked_digest(entry.get("sha256"))
        if entry.get("data") is not None:
            contents[digest] = _inflate(entry, bytes_left)
            bytes_left -= len(contents[digest])
    return contents


def link_files(layout: ParsedLayout, entries: Any) -> ParsedLayout:
    """Replace each file name in a saved layout by a Reference, as the entries of its `files` describe it.

    A name that no entry has was typed by hand or written by an early release, and stays a name.
    """
    if not entries:
        return layout
    contents = _contents_by_digest(entries)

    def reference_to(name: Any, option: str, subarray_number: int | None = None) -> Any:
        matches = [entry for entry in entries if entry.get("option") == option and entry["name"] == name]
        if not matches:
            return name
        # Two subarrays may use different files of the same name.
        entry = next((match for match in matches if match.get("subarray") == subarray_number), matches[0])
        digest = checked_digest(entry["sha256"])
        return Reference(name, digest, contents.get(digest))

    subarrays = []
    for number, subarray in enumerate(layout.subarrays, 1):
        if subarray.options and "element" in subarray.options:
            element = reference_to(subarray.options["element"], "element", number)
            subarray = replace(subarray, options=subarray.options | {"element": element})
        subarrays.append(subarray)
    return replace(layout, subarrays=tuple(subarrays)).with_options(
        element=reference_to(layout.options.get("element"), "element"),
        coupling=reference_to(layout.options.get("coupling"), "coupling"),
    )
