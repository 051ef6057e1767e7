"""What a page is asked, and what it answers. Both travel between processes."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from adsrepo.errors import AdsrepoError
from adsrepo.io.sources import Upload
from adsrepo.sets.results.record import Json
from adsrepo.web.links import Links
from adsrepo.web.shown import ShownDesigns


@dataclass(frozen=True)
class Ask:
    db: Path
    path: str
    """Of the page, with no leading slash and no suffix."""
    query: tuple[tuple[str, str], ...] = ()
    """Without the fields that were left empty."""
    as_json: bool = False
    links: Links = field(default_factory=Links)
    read_only: bool = False
    running: int = 0
    """Jobs."""
    again: tuple[tuple[str, str], ...] = ()
    """A query that asks the same in a GET, however long its text."""
    files: dict[str, Upload] = field(default_factory=dict)
    """Those that the query names."""
    shown: ShownDesigns | None = None
    """None in a static site, which has no designs."""

    def get(self, name: str) -> str | None:
        return dict(self.query).get(name)

    @property
    def twin(self) -> str:
        query = () if self.links.is_static else self.query
        return self.links.file(f"{self.path or 'index'}.json", query)


@dataclass(frozen=True)
class Reply:
    body: bytes
    media_type: str = "text/html"
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_json(cls, document: Json, status: int = 200) -> "Reply":
        return cls(json.dumps(document, allow_nan=False).encode(), "application/json", status)

    @classmethod
    def of_file(cls, name: str, content: bytes) -> "Reply":
        """The name is ours: nothing that a user wrote goes into a header."""
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return cls(content, "application/octet-stream", 200, headers)

    @classmethod
    def leading_to(cls, address: str) -> "Reply":
        return cls(b"", status=303, headers={"Location": address})


class Refusal(AdsrepoError):
    """An error with a status other than that of bad input."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[Any, ...]:
        return Refusal, (self.status, str(self))
