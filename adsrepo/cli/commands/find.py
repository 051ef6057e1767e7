"""`adsrepo find`."""

from typing import Annotated

from typer import Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.report.text import classes, layouts

_TABLE_ROWS = 40


def find(
    shape: o.Shapes = None,
    k: o.K = None,
    fill: o.Fill = None,
    aperture: o.Aperture = None,
    frequency: o.Frequency = None,
    spacing: o.Spacing = None,
    kind: o.Kind = None,
    within: Annotated[
        str | None, Option(metavar="SHARE", help="Widen each side and K by this much: 5%.")
    ] = None,
    limit: Annotated[
        int | None, Option(metavar="N", help=f"List so many; a table has {_TABLE_ROWS}.")
    ] = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """List the known sets of a shape or a range, with their bounds.

    Example: adsrepo find 100..120 --fill 25% --within 5%
    """
    found = adsrepo.find(
        shape,
        k,
        fill=fill,
        aperture=aperture,
        frequency=frequency,
        spacing=spacing,
        kind=kind,
        within=within,
        limit=_TABLE_ROWS if limit is None and not as_json else limit,
        db=db,
    )
    if as_json:
        terminal.document(found.to_dict())
        return int(not found.sets)
    if not found.sets:
        say("No exact set matches." if found.near else "No known set matches.")
        if found.reason:
            say(f"{found.reason}.")
        if found.near:
            say("The catalogue has a near set, which `adsrepo design` uses:")
            views.set_table([found.near])
        views.alternatives(found.nearest)
        say(found.command and f"To fill the gap: {found.command}")
        say(layouts.best_known(found.best_known))
        return 1
    if found.picks and limit is None:
        views.pick_table(found.picks)
        is_ranked = bool(found.picks[0].layout)
        say(
            "PSL is to the first null, for the best layout at broadside."
            if is_ranked
            else "`adsrepo show ID` gives a set's best layout and its PSL.",
            "dim",
        )
        say(f"The fullest {len(found.picks)} of {found.total:,} sets; --limit {found.total} lists them all.")
        return 0
    views.set_table(found.sets)
    if found.total > len(found.sets):
        say(f"{len(found.sets)} of {found.total:,} sets; --limit {found.total} lists them all.")
    say("down and up bound the best shift's PSL under the envelope rule.", "dim")
    if found.classes and found.classes.count:
        more = found.classes.count > found.total or not found.classes.complete
        say(
            f"Up to equivalence: {classes.count(found.classes)}."
            + " `adsrepo classes` looks for the rest." * more
        )
    if found.layout:
        say()
        say(f"Of {found.sets[0].id}:" * (found.total > 1) or None)
        views.bounds(found.sets[0])
        views.best_layout(found.sets[0], found.layout)
    say(layouts.best_known(found.best_known))
    return 0
