"""The parts that a set and a saved design share in JSON."""

from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.item import Hints, checked_subset
from adsrepo.io.text.json_values import shallow, whole_numbers
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def shape_of(record: dict[str, Any], hints: Hints) -> Shape:
    if (shape := record.get("shape", hints.shape or record.get("n"))) is None:
        raise InputError('the record has no "shape"; add one, or give --shape')
    if (
        type(shape) is list
        and len(shape) == 1
        and type(shape[0]) is int
        and 2 <= shape[0] <= limits.SET_SLOTS
    ):
        return Shape(shape[0])  # the usual case, in a file of very many
    return Shape.parse(whole_numbers(shape, "shape").tolist() if isinstance(shape, list) else shape)


def subset_of(record: dict[str, Any], shape: Shape, *, one_based: bool = False) -> Subset:
    if "elements" not in record:
        raise InputError('the record has no "elements"')
    elements = whole_numbers(record["elements"])
    return checked_subset(shape, elements, one_based=one_based)


def source_of(source: Any, *, ours: bool) -> dict[str, Any]:
    """A source is taken over only from a record whose id shows that adsrepo wrote it."""
    if ours and isinstance(source, dict) and source.get("method") in ("construction", "search", "import"):
        return dict(shallow(source))
    if isinstance(source, dict):
        return {
            key: value
            for key, value in shallow(source).items()
            if key not in ("method", "shipped", "complement", "folded")
        }
    return {"citation": source} if isinstance(source, str) else {}
