"""The option --plot of the commands that draw one picture. The plotting code loads only if it is given."""

from pathlib import Path
from typing import Any

import adsrepo
from adsrepo.runtime import progress


def check_format(path: Path | None) -> None:
    """Raise InputError, before any work is done, if a picture's suffix names no known format."""
    if path:
        from adsrepo.report.plots import sheets

        sheets.picture_format(path)


def save_and_report(result: Any, path: Path) -> None:
    """Draw a result to a file, and tell the user so."""
    adsrepo.plots.save(result, path)
    progress.note(f"Wrote {path}")
