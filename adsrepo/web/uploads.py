"""Far fields and Touchstone files that were sent, kept in memory so that an address can stand for them."""

import hashlib
import re
from collections.abc import Iterable

from adsrepo.arrays.spec.model import declarations
from adsrepo.errors import InputError
from adsrepo.io.sources import Upload
from adsrepo.web import limits

NAMES = [one.key for one in declarations("design").values() if one.upload]
"""The parameters that take one."""
_PREFIX = "upload:"


class Uploads:
    def __init__(self) -> None:
        self._files: dict[str, Upload] = {}

    def add(self, name: str, content: bytes) -> str:
        """What stands for it. Its name only labels it, and tells a Touchstone file's number of ports."""
        name = re.sub(r"[^\w.+-]", "_", re.split(r"[/\\]", name)[-1])[-60:] or "upload"
        key = f"{_PREFIX}{hashlib.sha256(content).hexdigest()[:20]}:{name}"
        self._files.pop(key, None)
        self._files[key] = Upload(name, content)
        for old in list(self._files)[: -limits.KEPT_UPLOADS]:
            del self._files[old]
        return key

    def named_in(self, query: Iterable[tuple[str, str]]) -> dict[str, Upload]:
        return {
            text: self._files[text]
            for name, text in query
            if name in (*NAMES, "file") and text in self._files
        }


def resolved(name: str, text: str, files: dict[str, Upload]) -> Upload | str:
    if text.startswith(_PREFIX) and text not in files:
        raise InputError(
            f"the file of {name} is gone, as only the last {limits.KEPT_UPLOADS} are kept; send it again"
        )
    return files.get(text, text)
