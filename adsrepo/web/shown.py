"""The designs that pages have shown, kept so that a page's files hold the layout that it showed.

Designing again may give another layout: `best` adapts for a fixed time, and the catalogue can change.
"""

import hashlib
import hmac
import os
import pickle
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from adsrepo import files
from adsrepo.arrays.results.design import Design
from adsrepo.errors import InputError
from adsrepo.web import limits


def layout_digest(design: Design) -> str:
    """Return a digest of the positions and amplitudes of every subarray."""
    digest = hashlib.sha256()
    for subarray in design.subarrays:
        digest.update(subarray.positions_wavelengths.tobytes())
        digest.update(subarray.weights.tobytes())
    return digest.hexdigest()[:12]


@dataclass(frozen=True)
class ShownDesigns:
    """The latest designs, as files in a private folder that the server's processes share.

    A key is any value whose `repr` is the same in every process.
    """

    folder: Path
    secret: bytes = field(default_factory=secrets.token_bytes, repr=False)
    """The key that signs each file, so that nothing is unpickled that this server did not write."""

    def _signature(self, content: bytes) -> bytes:
        return hmac.new(self.secret, content, "sha256").hexdigest().encode()

    def _path(self, key: object) -> Path:
        return self.folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()}.pickle"

    def recall(self, key: object) -> Design | None:
        """Return the design that is kept under this key, or None."""
        try:
            signature, _, content = self._path(key).read_bytes().partition(b"\n")
        except OSError:
            return None
        if not hmac.compare_digest(signature, self._signature(content)):
            return None
        design: Design = pickle.loads(content)
        return design

    def keep(self, key: object, design: Design) -> None:
        """Keep the design under this key, and drop the oldest designs that are past the limits."""
        content = pickle.dumps(design)
        with suppress(InputError):  # The page can still be shown: its links check the layout's digest.
            files.write(self._path(key), self._signature(content) + b"\n" + content)
        self._drop_oldest()

    def _drop_oldest(self) -> None:
        """Delete the oldest files that are past the limits on their number and their total size."""
        stats: dict[Path, os.stat_result] = {}
        for path in self.folder.glob("*.pickle"):
            with suppress(FileNotFoundError):  # Another process may have dropped it.
                stats[path] = path.stat()
        newest_first = sorted(stats, key=lambda path: stats[path].st_mtime_ns, reverse=True)
        newer_bytes = 0
        for newer_count, path in enumerate(newest_first):
            if newer_count >= limits.SHOWN_DESIGNS or newer_bytes >= limits.SHOWN_DESIGN_BYTES:
                path.unlink(missing_ok=True)
            newer_bytes += stats[path].st_size
