"""The errors that adsrepo raises on purpose. Each message names the cause and the mend."""


class AdsrepoError(Exception):
    """Base of every error that adsrepo raises on purpose."""


class InputError(AdsrepoError, ValueError):
    """An argument or a file cannot be used as given."""


class CatalogueError(AdsrepoError):
    """The catalogue file cannot be opened or written."""


class LockedError(CatalogueError):
    """Another process held the catalogue's lock for longer than the wait."""


def excerpt(value: object, width: int = 40) -> str:
    """A user's value, quoted and cut so that a message stays one short line."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of over 38 digits"
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."
