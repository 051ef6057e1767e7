"""What a family of constructions provides."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

Arguments = tuple[int, ...]
Recipes = Iterable[tuple[int | None, Arguments]]


@dataclass(frozen=True)
class Family:
    """A recogniser, a builder and a citation.

    `recognise` takes a group in its lcm x gcd form and cheaply yields (K, arguments) for what may
    fit it, with None for a K that only building reveals. Neither it nor `build` is trusted: the
    registry checks each result's autocorrelation.
    """

    name: str
    arguments: str
    """As shown to users: optional ones in brackets, `...` after one that repeats."""
    example: Arguments
    summary: str
    citation: str
    recognise: Callable[[Shape], Recipes]
    build: Callable[..., Subset]
    condition: str
    unconfirmed: str = ""
    """What in the citation no source at hand has confirmed."""


def require(condition: object, need: str) -> None:
    if not condition:
        raise InputError(need)


def sized(p: int, q: int = 1) -> Shape:
    """The shape that a builder is about to fill, refused before any work if it is too large."""
    require(p * q <= limits.SET_SLOTS, f"the set would be past the limit of {limits.SET_SLOTS:,} slots")
    return Shape.parse((p, q))
