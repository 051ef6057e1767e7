"""A set as text that the reader takes back."""

from typing import Any

from adsrepo.sets.subset import Subset


def spell(subset: Subset) -> str:
    """`{1,2,4} mod 7`."""
    return f"{braces(subset.elements.tolist())} mod {subset.shape}"


def braces(elements: list[Any]) -> str:
    return "{" + str(elements)[1:-1].replace(" ", "").replace("[", "(").replace("]", ")") + "}"
