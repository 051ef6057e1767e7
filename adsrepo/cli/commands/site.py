"""`adsrepo site`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.phrases import counted


def site(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write it.")],
    shapes: Annotated[str, Argument(metavar="RANGE", help="Lines, 2..64, or planes, 2x2..8x8.")] = "2..200",
    mine: Annotated[
        bool, Option("--mine", help="Also publish your own sets and layouts of the range.")
    ] = False,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Write the catalogue's pages as static files, for any web host.

    Example: adsrepo site atlas 2..20
    """
    result = adsrepo.site(folder, shapes, mine=mine, jobs=jobs, db=db)
    if as_json:
        terminal.document(result.to_dict())
    else:
        say(f"Wrote {counted(result.pages, 'page')}; {result.index} is the first.")
        if not mine:
            say("It has only the data that comes with adsrepo; --mine adds your own sets and layouts.")
