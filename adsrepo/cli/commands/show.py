"""`adsrepo show`."""

from typing import Annotated

from typer import Argument

import adsrepo
from adsrepo.catalogue.show import ShownLayout
from adsrepo.cli import array_views, terminal, views
from adsrepo.cli import options as o
from adsrepo.cli.terminal import say
from adsrepo.report.text import classes


def show(
    id: Annotated[str, Argument(metavar="ID", help="As `find` or `layouts` lists it.")],
    plot: o.Plot = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Show one set with its best layout, or one stored layout.

    Example: adsrepo show 109-27-41ac199ff5
    """
    shown = adsrepo.show(id, db=db)
    if plot:
        adsrepo.plots.save(shown.array if isinstance(shown, ShownLayout) else shown.set, plot)
    if as_json:
        return terminal.document(shown.to_dict())
    if isinstance(shown, ShownLayout):
        views.layout_heading(shown.layout)
        return array_views.analysis(shown.array)
    views.set_in_full(shown.set, 5000)
    say(shown.multipliers and f"Multipliers: {classes.multipliers(shown.multipliers)}")
    say(shown.classes and f"Its cell, up to equivalence: {classes.count(shown.classes)}")
    if shown.layout:
        say()
        views.best_layout(shown.set, shown.layout)
    return None
