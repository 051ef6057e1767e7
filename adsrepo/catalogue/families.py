"""`families`: the constructions that there are."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FamilyInfo:
    name: str
    arguments: str
    example: tuple[int, ...]
    summary: str
    citation: str
    condition: str = ""
    unconfirmed: str = ""
    """What in the citation no source at hand has confirmed."""


def families() -> tuple[FamilyInfo, ...]:
    """What `construct --list` shows."""
    from adsrepo.sets.constructions.registry import FAMILIES

    return tuple(
        FamilyInfo(f.name, f.arguments, f.example, f.summary, f.citation, f.condition, f.unconfirmed)
        for f in FAMILIES.values()
    )
