"""The errors that adsrepo raises on purpose. Each message names the cause and says what to do about it."""

_MAX_QUOTED_BITS = 128
"""A longer integer is described instead of quoted, because Python refuses to print very long ones."""


class AdsrepoError(Exception):
    """The base class of every error that adsrepo raises on purpose."""


class InputError(AdsrepoError, ValueError):
    """An argument or a file cannot be used as given."""


class CatalogueError(AdsrepoError):
    """The catalogue file cannot be opened or written."""


class LockedError(CatalogueError):
    """Another process held the catalogue's lock for longer than this one was willing to wait."""


def excerpt(value: object, width: int = 40) -> str:
    """Quote a user's value in at most `width` characters, so that a message stays one short line."""
    if isinstance(value, int) and value.bit_length() > _MAX_QUOTED_BITS:
        return "a number of over 38 digits"
    text = repr(value)
    if len(text) <= width:
        return text
    return text[: width - len("...")] + "..."
