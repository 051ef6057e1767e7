"""`construct`: one algebraic construction."""

from adsrepo.catalogue.store.findings import Findings, save
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.sets.results.record import SetRecord


def construct(family: str, *arguments: int, db: PathLike | None = None) -> SetRecord:
    """One algebraic construction, verified and stored. `families` lists what it takes.

    >>> construct("singer", 4, 3).title
    '(21,5,1) DS'
    """
    from adsrepo.sets.constructions.registry import build

    if not isinstance(family, str):
        raise InputError("give a FAMILY by its name; `adsrepo construct --list` names them")
    built = build(family, arguments)
    if built.subset.cell.normal.k >= 2:
        findings = Findings()
        findings.add_set(built.subset, built.source)
        with open_catalogue(db) as catalogue:
            save(catalogue.database, findings)
    return SetRecord(built.subset, built.source)
