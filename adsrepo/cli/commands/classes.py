"""`adsrepo classes`."""

from typing import Annotated

from typer import Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.report.text import classes as words

_TABLE_ROWS = 40


def classes(
    shape: o.Shape = None,
    count: o.CountAfterShape = None,
    k: o.K = None,
    fill: o.Fill = None,
    aperture: o.Aperture = None,
    frequency: o.Frequency = None,
    spacing: o.Spacing = None,
    time: Annotated[float, Option(metavar="SECONDS", help="Enumerate this long; 0 for not.")] = 10.0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    fresh: Annotated[bool, Option("--fresh", help="Repeat a finished enumeration.")] = False,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """List a cell's exact sets up to equivalence. It resumes where it stopped.

    Example: adsrepo classes 121 --k 40
    """
    found = adsrepo.classes(
        shape,
        o.either_k(count, k),
        fill=fill,
        aperture=aperture,
        frequency=frequency,
        spacing=spacing,
        time=time,
        jobs=jobs,
        scheduler=scheduler,
        fresh=fresh,
        db=db,
    )
    if as_json:
        terminal.document(found.to_dict())
        return int(not found.complete)
    if shown := found.sets[:_TABLE_ROWS]:
        views.set_table(shown)
    say(words.count(found).capitalize(), "bold")
    say(f"{found.reason}.")
    if len(shown) < found.count:
        more = f"; --json has {len(found.sets):,}" * (len(shown) < len(found.sets))
        say(f"The table shows {len(shown)} of them{more}.")
    return int(not found.complete)
