"""Classes of equivalent sets: how many a cell has, the maps between sets, and a set's multipliers."""

from dataclasses import dataclass

from adsrepo.sets.results.record import Json, SetRecord


def _plain(numbers: tuple[int, ...]) -> int | list[int]:
    """One number on a line, and a list on a plane."""
    return numbers[0] if len(numbers) == 1 else list(numbers)


@dataclass(frozen=True)
class ClassCount:
    count: int
    complete: bool
    """If not, there may be more."""

    def to_dict(self) -> Json:
        return {"count": self.count, "complete": self.complete}


@dataclass(frozen=True)
class Classes(ClassCount):
    sets: tuple[SetRecord, ...]
    """One from each class, or from some where they are many."""
    reason: str
    interrupted: bool = False

    def to_dict(self) -> Json:
        return {**vars(self), "sets": [record.to_dict() for record in self.sets]}


@dataclass(frozen=True)
class Equivalence:
    """The second set is multiplier * first + shift, or with `complement` the complement of that."""

    equivalent: bool | None
    """None where the automorphisms are too many to try, and nothing else tells the sets apart."""
    reason: str
    multiplier: tuple[int, ...] | None = None
    shift: tuple[int, ...] | None = None
    complement: bool | None = None

    def to_dict(self) -> Json:
        return vars(self) | {key: _plain(own) for key in ("multiplier", "shift") if (own := vars(self)[key])}


@dataclass(frozen=True)
class Known:
    """A set of the catalogue, and the map that takes it to the one in hand."""

    set: SetRecord
    map: Equivalence

    def to_dict(self) -> Json:
        mapped = self.map.to_dict()
        return {"id": self.set.id, **{key: mapped[key] for key in ("multiplier", "shift", "complement")}}


@dataclass(frozen=True)
class Multipliers:
    """The automorphisms that take a set to a shift of itself."""

    order: int
    generators: tuple[tuple[int, ...], ...]

    def to_dict(self) -> Json:
        return {"order": self.order, "generators": [_plain(own) for own in self.generators]}
