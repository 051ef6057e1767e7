"""A verified set with its origin and its bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from adsrepo.display import Shown
from adsrepo.sets import bounds
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset

Json = dict[str, Any]


def rounded(figures: object) -> Json:
    """A record of figures in dB as JSON, without the digits that differ from machine to machine."""
    return {name: None if value is None else round(value, 4) for name, value in vars(figures).items()}


@dataclass(frozen=True)
class SetRecord(Shown):
    """A set. Every parameter is computed from its elements, none read from where it was stored."""

    _subset: Subset
    source: Mapping[str, Any]
    other_sources: tuple[Mapping[str, Any], ...] = ()
    """Where this set, or a shift, multiple or complement of it, has also come from."""

    @property
    def id(self) -> str:
        return self._subset.id

    @property
    def shape(self) -> tuple[int, ...]:
        return self._subset.shape.sides

    @property
    def n(self) -> int:
        return self._subset.shape.n

    @property
    def k(self) -> int:
        return self._subset.k

    @property
    def lambda_(self) -> int:
        return self._subset.cell.lambda_

    @property
    def t(self) -> int:
        return self._subset.cell.t

    @property
    def kind(self) -> str:
        """`DS`, `ADS` or `near`."""
        return self._subset.kind

    @property
    def defect(self) -> int:
        return self._subset.defect

    @property
    def elements(self) -> Ints:
        """Sorted and 0-based: K numbers on a line, K pairs on a plane."""
        return self._subset.elements

    @property
    def autocorrelation(self) -> Ints:
        """a(τ), in an array of the set's shape."""
        return self._subset.autocorrelation.reshape(self.shape)

    @property
    def bounds_db(self) -> bounds.Bounds:
        return bounds.best_shift(self._subset)

    @property
    def title(self) -> str:
        """`(109,27,6,54) ADS`. A near set does not have those parameters, so it shows N and K alone."""
        where = "" if self._subset.shape.is_line else f" on {self._subset.shape}"
        if self.kind == "near":
            return f"({self.n},{self.k}) near set{where} with defect {self.defect}"
        return f"{self._subset.cell.parameters} {self.kind}{where}"

    def to_dict(self) -> Json:
        return {
            "id": self.id,
            "shape": list(self.shape),
            "n": self.n,
            "k": self.k,
            "lambda": self.lambda_,
            "t": self.t,
            "kind": self.kind,
            "defect": self.defect,
            "elements": self.elements.tolist(),
            "source": dict(self.source),
            "other_sources": [dict(source) for source in self.other_sources],
            "bounds_db": rounded(self.bounds_db),
        }


def subset_of(record: SetRecord) -> Subset:
    """The set itself, for the other parts of adsrepo; its type is not part of the public interface."""
    return record._subset
