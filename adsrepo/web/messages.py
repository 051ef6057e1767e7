"""The request that a page receives, and its reply or refusal. All three travel between processes."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from adsrepo.errors import AdsrepoError
from adsrepo.io.sources import Upload
from adsrepo.sets.results.record import Json
from adsrepo.web.links import Links
from adsrepo.web.shown import ShownDesigns

Query = tuple[tuple[str, str], ...]
"""The parameters of a request, as pairs of a name and a text. A name may be repeated."""


@dataclass(frozen=True)
class PageRequest:
    """A request for a page, with all that the page needs to know about the server or the static site."""

    db: Path
    """The catalogue's file."""
    path: str
    """The page's path, with no leading slash and no suffix. It is empty for the home page."""
    query: Query = ()
    """The parameters of the address and the form, without the fields that were left empty."""
    as_json: bool = False
    """Whether the page's JSON twin is wanted."""
    links: Links = field(default_factory=Links)
    read_only: bool = False
    running_jobs: int = 0
    """The number of running jobs."""
    repeat_query: Query = ()
    """A query that repeats this request as a GET. In it, an upload stands for a text that is too long."""
    files: dict[str, Upload] = field(default_factory=dict)
    """The uploads that the query names, by their keys."""
    shown_designs: ShownDesigns | None = None
    """The designs that pages have shown. It is None in a static site, which has no designs."""

    def get(self, name: str) -> str | None:
        """Return the last value of a parameter, or None if it was not given."""
        return dict(self.query).get(name)

    def query_without(self, *names: str) -> Query:
        """Return the query without the parameters of these names."""
        return tuple((name, text) for name, text in self.query if name not in names)

    @property
    def json_address(self) -> str:
        """The address of the page's JSON twin."""
        query = () if self.links.is_static else self.query
        return self.links.file(f"{self.path or 'index'}.json", query)


@dataclass(frozen=True)
class Reply:
    """An HTTP response, or the content of a file in a static site."""

    body: bytes
    media_type: str = "text/html"
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_json(cls, document: Json, status: int = 200) -> "Reply":
        """Return a reply that holds a JSON document."""
        return cls(json.dumps(document, allow_nan=False).encode(), "application/json", status)

    @classmethod
    def of_file(cls, name: str, content: bytes) -> "Reply":
        """Return a download. The name goes into a header, so it must hold nothing that a user wrote."""
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return cls(content, "application/octet-stream", headers=headers)

    @classmethod
    def redirect(cls, address: str) -> "Reply":
        """Return a reply that tells the browser to GET another address."""
        return cls(b"", status=303, headers={"Location": address})


class Refusal(AdsrepoError):
    """An error that carries its own HTTP status. An InputError needs none, as it always gives 400."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[Any, ...]:
        # By default an exception is unpickled from its message alone.
        return Refusal, (self.status, str(self))
