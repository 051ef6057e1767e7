"""Opening a catalogue: created, migrated and seeded as it needs."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy.exc import DBAPIError

from adsrepo.catalogue.store import findings, location, tables
from adsrepo.catalogue.store.census_store import CensusStore
from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.fact_store import FactStore
from adsrepo.catalogue.store.file_store import FileStore
from adsrepo.catalogue.store.layout_store import LayoutStore
from adsrepo.catalogue.store.set_store import SetStore
from adsrepo.errors import CatalogueError
from adsrepo.files import PathLike
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_WHOLE = Cell(Shape(0, 0), 0)


class Catalogue:
    def __init__(self, database: Database) -> None:
        self.database, self.write = database, database.write
        self.sets, self.facts = SetStore(database), FactStore(database)
        self.layouts, self.censuses = LayoutStore(database), CensusStore(database)
        self.files = FileStore(database)

    def require_writable(self) -> None:
        """Fail now, and not after long work whose result could not be kept."""

        def attempt() -> None:
            self.database.connection.exec_driver_sql(f"PRAGMA application_id = {tables.APPLICATION_ID}")
            self.database.connection.rollback()

        self.write(attempt)


@contextmanager
def open_catalogue(db: PathLike | None = None) -> Iterator[Catalogue]:
    with closing(Database(location.catalogue_path(db), locked=isinstance(db, location.Unsaved))) as database:
        try:
            catalogue, revision = Catalogue(database), database.revision()
            database.check_known(revision)
            seeds = location.shipped("seeds")
            if revision != tables.REVISION or not catalogue.facts.done(_edition(seeds), [_WHOLE.shape]):
                progress.note(f"{'Updating' if revision else 'Creating'} the catalogue {database.path}")
                catalogue.write(lambda: _prepare(catalogue, seeds), required=revision is None)
            findings.store_pending(database)
            yield catalogue
        except DBAPIError as error:
            raise database.explain(error) from None


@cache
def _edition(seeds: Path) -> str:
    contents = b"".join(path.read_bytes() for path in sorted(seeds.rglob("*.jsonl")))
    return "seeds " + hashlib.sha256(contents).hexdigest()[:16]


def _table(seeds: Path) -> Iterator[dict[str, Any]]:
    """A line holds what the layouts of one aperture share, and then a row for each."""
    for path in sorted(seeds.glob("layouts/*.jsonl")):
        for shared in map(json.loads, path.read_text("utf-8").splitlines()):
            for name, k, most, elements, *figures in shared.pop("layouts"):
                conditions = {"scan_range_deg": most} if most else {}
                own = {"id": name, "k": k, "subarrays": [{"elements": elements}], "conditions": conditions}
                yield (
                    shared
                    | own
                    | dict(
                        zip(("psl_db", "steered_psl_db", "shoulder_db", "broadening"), figures, strict=True)
                    )
                )


def _prepare(catalogue: Catalogue, seeds: Path) -> None:
    """Seeds only ever add rows, so a newer release's leave the user's own entries as they are."""
    catalogue.database.migrate()
    if catalogue.facts.done(_edition(seeds), [_WHOLE.shape]):
        return  # another process did it while this one waited
    for path in sorted(seeds.glob("*.jsonl")):
        for record in map(json.loads, path.read_text("utf-8").splitlines()):
            shape = Shape(*record["shape"])
            if record.get("status") == "no":
                catalogue.facts.add_proof(Cell(shape, record["k"]).normal, shipped=True)
                continue
            if "classes" in record:
                catalogue.censuses.finish(Cell(shape, record["k"]).normal, record["classes"])
                continue
            coordinates = np.transpose(record["elements"])
            subset = Subset.of(shape, coordinates if shape.is_line else shape.index(*coordinates))
            if (subset.k, subset.defect) != (record["k"], record["defect"]):
                raise CatalogueError(f"{path} is damaged at {subset.cell}; install adsrepo again")
            catalogue.sets.add(subset, record["source"])
    catalogue.layouts.ship(_table(seeds))
    catalogue.facts.mark_done(_edition(seeds), _WHOLE)
