"""`layouts`: the stored layouts, and the table of the best known."""

from adsrepo import limits
from adsrepo.arrays.preparation import apertures
from adsrepo.arrays.results.layout import (
    STEERABLE_DEG,
    LayoutRecord,
    Layouts,
    aperture_key,
    counts_for_table,
    document_of,
)
from adsrepo.arrays.spec.model import Spec
from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.sets.shape import ShapeLike
from adsrepo.units import Amount, Amounts


def _forgotten(name: str, db: PathLike | None) -> Layouts:
    with open_catalogue(db) as catalogue:
        if not (record := lookup.resolve(catalogue, name)).mine:
            raise InputError(f"{record.id} came with adsrepo, and only your own layouts can be forgotten")
        catalogue.write(lambda: catalogue.layouts.forget(record.id))
    return Layouts((), record)


def _shown(records: list[LayoutRecord], most: float | None, *, mine: bool) -> list[LayoutRecord]:
    """The best of each cell, and those of the user's that no campaign made."""
    own = [
        one
        for one in records
        if one.mine
        and (most is None or (one.scan_range_deg or 0) >= most > 0 or not (most or one.scan_range_deg))
    ]
    if mine:
        return own
    every = {STEERABLE_DEG, *(one.scan_range_deg for one in records if counts_for_table(one))}
    ranges = every if most is None else [most]
    best = {
        one.id: one
        for each in sorted(ranges, key=lambda r: -(r or 0))
        for one in lookup.serving(records, each)
    }
    return list(({one.id: one for one in own if one.source.get("method") != "campaign"} | best).values())


def layouts(
    shape: "ShapeLike | None" = None,
    k: int | None = None,
    *,
    aperture: object = None,
    lattice: str | None = None,
    spacing: Amounts = None,
    frequency: Amount = None,
    scan_range: Amount = None,
    mine: bool = False,
    forget: str | None = None,
    db: PathLike | None = None,
) -> Layouts:
    """The best known layout of each K on an aperture, or on all, beside your own.

    With `scan_range` they are those that hold over at least that range; 0 is a fixed beam. `forget`
    removes one of your own instead.

    >>> [(round(own.psl_db, 2), own.optimal) for own in layouts(18, k=10).layouts]
    [(-10.99, True)]
    """
    site = Spec.read(
        {"shape": shape, "aperture": aperture, "lattice": lattice, "spacing": spacing, "frequency": frequency}
    )
    wanted: dict[str, object] = {} if k is None else {"k": limits.whole_number(k, "--k", 1)}
    most = None if scan_range is None else limits.real_number(scan_range, "--scan-range", 0, 90)
    if forget is not None:
        if apertures.is_named(site) or wanted or most is not None:
            raise InputError("--forget takes an id alone; leave out what selects layouts")
        return _forgotten(forget, db)
    if apertures.is_named(site):
        wanted["site"] = aperture_key(apertures.build_aperture(site, []))
    elif lattice or spacing is not None:
        raise InputError("--lattice and --spacing need a SHAPE or --aperture")
    if limits.switch(mine, "mine"):
        wanted["mine"] = True
    with open_catalogue(db) as catalogue:
        found = _shown(lookup.matching(catalogue, **wanted), most, mine=mine)
    return Layouts(
        tuple(
            sorted(
                found,
                key=lambda own: (
                    own.slots,
                    document_of(own)["site"],
                    own.k,
                    own.scan_range_deg or 0,
                    lookup.rank(own),
                ),
            )
        )
    )
