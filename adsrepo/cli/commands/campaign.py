"""`adsrepo campaign`."""

from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.phrases import NO_IS_FOR_ONE_GROUP, counted, sides

_MOST_ROWS = 40


def campaign(
    shapes: Annotated[
        str,
        Argument(metavar="RANGE", help="2..64 or 2x2..8x8; with --layouts also circle:25, hexagon:5 or all."),
    ],
    time: Annotated[float, Option(metavar="SECONDS", help="Stop after this long.")] = 60.0,
    method: o.Method = "auto",
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    layouts: Annotated[
        bool, Option("--layouts", help="Improve the table of best known layouts instead.")
    ] = False,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Search the unknown cells of a range. It resumes where it stopped.

    Example: adsrepo campaign 65..70 --time 5
    """
    result = adsrepo.campaign(
        shapes, time=time, method=method, jobs=jobs, scheduler=scheduler, layouts=layouts, db=db
    )
    if as_json:
        terminal.document(result.to_dict())
        return
    if result.layouts is not None:
        views.layout_table(result.layouts[:_MOST_ROWS])
        more = "The same command goes on from here." if result.unknown else "All its cells are proved."
        cells, attempts = counted(len(result.layouts), "cell"), counted(result.attempts, "attempt")
        say(f"{cells} improved in {attempts}. {more}")
        return
    if result.decided:
        rows = [[sides(v.shape), str(v.k), str(v.lambda_), str(v.t), v.status] for v in result.decided]
        terminal.table([["Shape", "K", "Λ", "t", "Exists"], *rows])
        say(NO_IS_FOR_ONE_GROUP, "dim")
    say(
        f"{counted(len(result.decided), 'cell')} decided in {counted(result.attempts, 'attempt')}; "
        f"{result.unknown} still unknown.{' The same command goes on from here.' * bool(result.unknown)}"
    )
