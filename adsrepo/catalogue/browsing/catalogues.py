"""The catalogue as a server uses it: made ready, left unchanged, or served from a copy."""

from contextlib import closing
from pathlib import Path

from adsrepo.catalogue.store.database import Database
from adsrepo.catalogue.store.location import Unsaved, catalogue_path
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.files import PathLike


def made_ready(db: PathLike | None) -> Path:
    """Created, migrated and seeded; or an error, before anything is served."""
    with open_catalogue(db) as catalogue:
        return catalogue.database.path.resolve()


def unsaved(path: Path) -> PathLike:
    return Unsaved(path)


class Mirror:
    """A private copy, which takes the constructed sets and the layouts that look-ups store."""

    def __init__(self, db: PathLike | None, folder: Path) -> None:
        self.original, self.path, self._seen = catalogue_path(db), folder / "catalogue.db", 0
        self.refresh()

    def refresh(self) -> None:
        """Copy it again if it has changed."""
        changed = self.original.stat().st_mtime_ns if self.original.exists() else 0
        if changed != self._seen:
            with (
                closing(Database(self.original, locked=True)) as source,
                closing(Database(self.path)) as copy,
            ):
                source.check_known(source.revision())
                source.copy_to(copy)
            self._seen = changed
        made_ready(self.path)
