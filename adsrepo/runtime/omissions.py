"""How the user is told that a saved file has no room for something."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from adsrepo.runtime import progress

_printing: list[bool] = []
"""This list has an entry for each `as_notes` block that is running."""


class OmissionWarning(UserWarning):
    """A file was written, but its format has no room for a part of the result."""


def warn(text: str) -> None:
    """Report an omission. Call this from a public function, so that the warning points at its caller."""
    if _printing:
        progress.note(text)
    else:
        warnings.warn(text, OmissionWarning, stacklevel=3)


@contextmanager
def as_notes() -> Iterator[None]:
    """Send omissions to the progress listener instead of `warnings`, as the command line wants them."""
    _printing.append(True)
    try:
        yield
    finally:
        _printing.pop()
