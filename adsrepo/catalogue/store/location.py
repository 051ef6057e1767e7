"""Where the catalogue is, and where the files that build it are."""

import os
from dataclasses import dataclass
from pathlib import Path

from adsrepo import files
from adsrepo.errors import InputError
from adsrepo.files import PathLike


def catalogue_path(db: PathLike | None = None) -> Path:
    named = db or os.environ.get("ADSREPO_DB")
    if named:
        return Path(os.path.expanduser(named))
    import platformdirs

    return platformdirs.user_data_path("adsrepo", appauthor=False) / "catalogue.db"


def shipped(folder: str) -> Path:
    """`migrations` or `seeds`: inside the package when it is installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "_data" / folder if (package / "_data").is_dir() else package.parent / folder


def refuse_catalogue(path: PathLike, db: PathLike | None) -> None:
    if files.check_target(path).resolve() == catalogue_path(db).resolve():
        raise InputError("-o names the catalogue itself; write to another file")


@dataclass(frozen=True)
class Unsaved:
    """A catalogue that is only read: what a command would store lasts until that command ends."""

    path: Path

    def __fspath__(self) -> str:
        return os.fspath(self.path)
