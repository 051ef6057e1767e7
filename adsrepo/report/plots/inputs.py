"""Refusing a result that a plotting function cannot draw."""

from types import UnionType

from adsrepo.errors import InputError


def require(result: object, kind: type | UnionType, description: str) -> None:
    """Raise InputError unless a result is of this kind. `description` says what the user should give."""
    if not isinstance(result, kind):
        raise InputError(f"this picture needs {description}, and cannot draw this {type(result).__name__}")
