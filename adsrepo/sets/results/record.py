"""The public form of a set, with its origin and the bounds on its sidelobe level."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from adsrepo.display import Shown, figures_of_set, summary
from adsrepo.phrases import describe_source, sides
from adsrepo.sets import bounds
from adsrepo.sets.shape import Ints
from adsrepo.sets.subset import Subset

Json = dict[str, Any]


def round_figures(figures: object) -> Json:
    """Return a dataclass of figures in dB as JSON, without the digits that differ between machines."""
    return {name: None if value is None else round(value, 4) for name, value in vars(figures).items()}


@dataclass(frozen=True)
class SetRecord(Shown):
    """A set and its origin.

    Every parameter is computed from the elements. None is taken on trust from where the set was stored.
    """

    _subset: Subset
    source: Mapping[str, Any]
    """Where the set came from: a construction, a search or a file."""
    other_sources: tuple[Mapping[str, Any], ...] = ()
    """The other places from which this set, or a shift, multiple or complement of it, has come."""

    @property
    def id(self) -> str:
        """The lasting name of the set, made of its shape, K and a digest of its elements."""
        return self._subset.id

    @property
    def shape(self) -> tuple[int, ...]:
        """The sides of the group: (N,) for a line, (P, Q) for a plane, and so on for more axes."""
        return self._subset.shape.sides

    @property
    def n(self) -> int:
        """The number of slots."""
        return self._subset.shape.n

    @property
    def k(self) -> int:
        """The number of elements."""
        return self._subset.k

    @property
    def lambda_(self) -> int:
        """Λ, the lower off-peak value of the autocorrelation of an exact set with this N and K."""
        return self._subset.cell.lambda_

    @property
    def t(self) -> int:
        """The number of nonzero shifts at which an exact set with this N and K has the value Λ."""
        return self._subset.cell.t

    @property
    def kind(self) -> str:
        """`DS` for a difference set, `ADS` for an almost difference set, and `near` for any other set."""
        return self._subset.kind

    @property
    def defect(self) -> int:
        """How far the autocorrelation strays from the values Λ and Λ + 1. It is 0 for a DS or an ADS."""
        return self._subset.defect

    @property
    def fill(self) -> float:
        """K/N, the share of the slots that hold an element."""
        return self.k / self.n

    @property
    def eta(self) -> float | None:
        """η = t/(N - 1), the share of the nonzero shifts that have the value Λ. It is None for a near set."""
        if self.kind == "near":
            return None
        return self.t / (self.n - 1)

    @property
    def welch_gap_db(self) -> float | None:
        """How far the set is from a flat spectrum, in dB. The bounds `down` and `up` rise with it.

        It is the highest off-peak value of the power spectrum over their mean, which is the Welch bound.
        A difference set has 0, and a set that fills every slot has None.
        """
        return self._subset.welch_gap_db

    @property
    def elements(self) -> Ints:
        """The sorted coordinates of the elements, from 0: K numbers on a line, and otherwise K rows."""
        return self._subset.elements

    @property
    def autocorrelation(self) -> Ints:
        """The number of ways to write each shift as a difference of two elements, in the set's shape."""
        return self._subset.autocorrelation.reshape(self.shape)

    @property
    def bounds_db(self) -> bounds.Bounds | None:
        """The published bounds on the peak sidelobe level of the set's best shift.

        A set with three or more axes is the layout of no array, and has None.
        """
        if not self._subset.shape.is_flat:
            return None
        return bounds.best_shift(self._subset)

    @property
    def title(self) -> str:
        """A heading such as `(109,27,6,54) ADS`. A near set has no Λ or t, so it gives its flatness."""
        on_plane = "" if self._subset.shape.is_line else f" on {self._subset.shape}"
        if self.kind == "near":
            return f"({self.n},{self.k}) near set{on_plane}, {self.welch_gap_db:.2f} dB from flat"
        return f"{self._subset.cell.parameters} {self.kind}{on_plane}"

    def to_row(self) -> Json:
        """Return the set's parameters and figures as a flat dictionary, for a row of a table.

        `psl_db`, `hpbw_deg` and `directivity_dbi` are those of the set's best shift and multiple, as `show`
        gives them: for a fixed beam at broadside, with isotropic elements half a wavelength apart. Finding
        that layout can take seconds for a large set. They are None for a set that is the layout of no array.
        """
        return parameters_row(self) | figures_of_set(self._subset)

    def __repr__(self) -> str:
        return summary(self, self.title, f"id {self.id}")

    def to_dict(self) -> Json:
        """Return the set as JSON."""
        bounds_db = self.bounds_db
        return {
            "id": self.id,
            "shape": list(self.shape),
            "n": self.n,
            "k": self.k,
            "lambda": self.lambda_,
            "t": self.t,
            "kind": self.kind,
            "defect": self.defect,
            "fill": round(self.fill, 6),
            "eta": None if self.eta is None else round(self.eta, 6),
            "welch_gap_db": None if self.welch_gap_db is None else round(self.welch_gap_db, 4),
            "elements": self.elements.tolist(),
            "source": dict(self.source),
            "other_sources": [dict(source) for source in self.other_sources],
            "bounds_db": round_figures(bounds_db) if bounds_db else None,
        }


def parameters_row(record: SetRecord) -> Json:
    """Return the part of a set's flat row that needs no layout. A near set has no Λ or t."""
    is_exact = record.kind != "near"
    return {
        "id": record.id,
        "shape": sides(record.shape),
        "n": record.n,
        "k": record.k,
        "lambda": record.lambda_ if is_exact else None,
        "t": record.t if is_exact else None,
        "kind": record.kind,
        "fill": record.fill,
        "eta": record.eta,
        "welch_gap_db": None if record.welch_gap_db is None else round(record.welch_gap_db, 4) + 0.0,
        "source": describe_source(record.source),
    }


def subset_of(record: SetRecord) -> Subset:
    """Return the Subset inside a record. It is for adsrepo's own use, and is not in the public interface."""
    return record._subset


def exact_counts(record: SetRecord) -> list[int]:
    """Return how often a difference may occur in an exact set with this N and K: Λ, and for an ADS Λ + 1."""
    if record.t == record.n - 1:
        return [record.lambda_]
    return [record.lambda_, record.lambda_ + 1]
