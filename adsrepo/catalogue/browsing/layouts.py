"""What the atlas asks about layouts."""

from typing import Any

from adsrepo.arrays.preparation import apertures
from adsrepo.arrays.preparation.given_layouts import hints_of
from adsrepo.arrays.results.layout import document_of
from adsrepo.arrays.spec.model import Spec
from adsrepo.catalogue.layouts.lookup import record
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io import pipeline
from adsrepo.io.formats import stored
from adsrepo.sets.selection import Count
from adsrepo.sets.shape import Shape

__all__ = ["fits", "ids_of_users", "is_layout", "record", "with_layout"]


def ids_of_users(db: PathLike | None) -> list[str]:
    """Return the ids of the layouts that the user has stored."""
    with open_catalogue(db) as catalogue:
        return [document["id"] for document in catalogue.layouts.find(mine=True)]


def is_layout(content: bytes, options: dict[str, Any]) -> bool:
    """Whether it says more than a set does: positions, states, amplitudes or settings."""
    asked = Spec.read(options)
    try:
        return any(
            item.saved
            for item in pipeline.read(content, hints_of(asked.changed(unit=None), asked.shape)).items
        )
    except InputError:
        return True


def fits(arguments: dict[str, Any], name: str, db: PathLike | None) -> bool:
    """Whether these arguments of `design` still ask for that layout's slots, subarrays and count."""
    kept, asked = document_of(record(name, db)), Spec.read(arguments)
    if not kept["grid"] or asked.from_ is not None or not apertures.is_named(asked):
        return False
    ours, theirs = apertures.build_aperture(asked, []), stored.aperture_of(kept["grid"])
    sizes = [part.subset.k if part.subset else 0 for part in stored.saved_of(kept).parts]
    count, counts = Count.parse(asked.single_k, asked.fill), [own.k for own in asked.each or ()]
    is_sized = not count.is_given or count.cell(Shape(ours.count)).k == sizes[0]
    is_sized = counts == sizes if any(counts) else is_sized and all(sizes)
    is_alike = (asked.mirror, len(counts) or 1 + asked.interleave) == (
        "mirror" in kept["conditions"],
        len(kept["subarrays"]),
    )
    return is_sized and is_alike and ours.shape == theirs.shape and bool((ours.mask == theirs.mask).all())


def with_layout(arguments: dict[str, Any], name: str, db: PathLike | None) -> dict[str, Any]:
    """Those arguments for the layout as it stands, with none of the conditions that it was made for."""
    kept = document_of(record(name, db))
    grid = {key: value for key, value in kept["grid"].items() if key in ("shape", "slots", "lattice")}
    source = {
        "kind": "layout",
        "grid": grid | ({"spacing": [0.25]} if "lattice" in grid else {}),
        "subarrays": [{"elements": own["elements"]} for own in kept["subarrays"]],
        "conditions": {"mirror": "mirror" in kept["conditions"]},
    }
    others = {
        key: value
        for key, value in arguments.items()
        if key != "best" and (key != "psl" or arguments.get("refine"))
    }
    return others | {"from_": source, "variants": "none"}
