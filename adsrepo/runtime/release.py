"""Checking that another machine runs the same release of adsrepo as this process."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

from adsrepo import version
from adsrepo.errors import AdsrepoError

T = TypeVar("T")


class ReleaseError(AdsrepoError):
    """A worker runs another release, so its proofs cannot be trusted."""

    @classmethod
    def between(cls, caller: str, worker: str) -> "ReleaseError":
        """Return the error for a caller and a worker with these identities."""
        return cls(
            f"a Dask worker runs {worker}, but this is {caller}; install the same release on every worker"
        )


@cache
def _source_digest() -> str:
    """Return a digest of the package's code, which is the same for a checkout and for its wheel."""
    package = Path(version.__file__).parent
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    digest = hashlib.sha256()
    for name in names:
        if not name.startswith("_data/"):  # Only a wheel has this folder, which holds the migrations.
            digest.update((package / name).read_text("utf-8").encode())
    return digest.hexdigest()[:10]


def identity() -> str:
    """Name this release by its version and its code, since two checkouts can share a version number."""
    return f"adsrepo {version.__version__} (code {_source_digest()})"


def call_if_same(caller: str, function: Callable[..., T], *arguments: object) -> T:
    """Call the function on a worker, or raise ReleaseError if `caller` is not the worker's identity."""
    if identity() != caller:
        raise ReleaseError.between(caller, identity())
    return function(*arguments)
