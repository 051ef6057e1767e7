"""`check`: the whole catalogue, verified again."""

from dataclasses import asdict, dataclass

from adsrepo.catalogue.layouts import lookup
from adsrepo.catalogue.store import audit
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike
from adsrepo.sets.results.record import Json


@dataclass(frozen=True)
class CheckResult:
    path: str
    sets: int
    proofs: int
    problems: tuple[str, ...]
    layouts: int = 0

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_dict(self) -> Json:
        return {"ok": self.ok, **asdict(self)}


def check(*, db: PathLike | None = None) -> CheckResult:
    """Verify every stored set again from its elements, every layout's figures, and the file's integrity.

    It also applies every theorem to each cell that has a set, here or from a family.
    """
    from adsrepo.catalogue.knowledge import contradictions
    from adsrepo.catalogue.layouts import measuring

    with open_catalogue(db) as catalogue:
        lookup.renew_outdated(catalogue)
        database = catalogue.database
        problems, kept = list(audit.problems(database)), catalogue.layouts.audited()
        counts, cells = audit.counts(database), audit.exact_cells(database)
    problems += contradictions.problems(cells)
    problems += [f"layout {name}: it is not as it was stored" for name, document in kept if not document]
    problems += measuring.problems([document | {"db": database.path} for _, document in kept if document])
    return CheckResult(str(database.path), *counts, tuple(problems), len(kept))
