"""Results about equivalence: the classes of a cell, the map between two sets, and a set's multipliers."""

from dataclasses import dataclass

from adsrepo.sets.results.record import Json, SetRecord


def _number_or_list(numbers: tuple[int, ...] | None) -> int | list[int] | None:
    """Return a multiplier or a shift as JSON: one number on a line, and a list on a plane."""
    if numbers is None:
        return None
    return numbers[0] if len(numbers) == 1 else list(numbers)


@dataclass(frozen=True)
class ClassCount:
    """The number of inequivalent exact sets that are known for a shape and K."""

    count: int
    complete: bool
    """Whether every class is counted. If this is false, there may be more."""

    def to_dict(self) -> Json:
        """Return the count as JSON."""
        return {"count": self.count, "complete": self.complete}


@dataclass(frozen=True)
class Classes(ClassCount):
    """The equivalence classes of the exact sets for a shape and K."""

    sets: tuple[SetRecord, ...]
    """One set from each class, or from only some classes if there are many."""
    reason: str
    """A sentence that says how the count is known."""
    interrupted: bool = False
    """Whether Ctrl-C ended the enumeration."""

    def to_dict(self) -> Json:
        """Return the classes as JSON."""
        return {**vars(self), "sets": [record.to_dict() for record in self.sets]}


@dataclass(frozen=True)
class Equivalence:
    """Whether two sets are equivalent, and if so by which map.

    The second set is multiplier * first + shift, or with `complement` the complement of that.
    """

    equivalent: bool | None
    """This is None if the automorphisms are too many to try, and nothing else tells the sets apart."""
    reason: str
    multiplier: tuple[int, ...] | None = None
    shift: tuple[int, ...] | None = None
    complement: bool | None = None

    def to_dict(self) -> Json:
        """Return the answer and the map as JSON."""
        return {
            "equivalent": self.equivalent,
            "reason": self.reason,
            "multiplier": _number_or_list(self.multiplier),
            "shift": _number_or_list(self.shift),
            "complement": self.complement,
        }


@dataclass(frozen=True)
class KnownEquivalent:
    """A set in the catalogue that is equivalent to a user's set, and the map that takes it to the user's."""

    set: SetRecord
    map: Equivalence

    def to_dict(self) -> Json:
        """Return the stored set's id and the map as JSON."""
        return {
            "id": self.set.id,
            "multiplier": _number_or_list(self.map.multiplier),
            "shift": _number_or_list(self.map.shift),
            "complement": self.map.complement,
        }


@dataclass(frozen=True)
class Multipliers:
    """The group of the automorphisms that take a set to a shift of itself."""

    order: int
    generators: tuple[tuple[int, ...], ...]

    def to_dict(self) -> Json:
        """Return the group's order and generators as JSON."""
        return {
            "order": self.order,
            "generators": [_number_or_list(generator) for generator in self.generators],
        }
