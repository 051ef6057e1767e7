"""The command `show`, which prints one set or one stored layout in full."""

from typing import Annotated

import adsrepo
from adsrepo.catalogue.show import ShownLayout, ShowResult
from adsrepo.cli import layout_views, options, set_views, terminal
from adsrepo.cli.terminal import print_text
from adsrepo.report.text import classes

_MAX_ELEMENTS = 5000


def show(
    id: Annotated[str, options.argument("ID", "As `find` or `layouts` lists it.")],
    plot: options.Plot = None,
    as_json: options.Json = False,
    db: options.Db = None,
) -> None:
    """Show one set with its best layout, or one stored layout.

    Example: adsrepo show 109-27-41ac199ff5
    """
    result = adsrepo.show(id, db=db)
    if plot:
        adsrepo.plots.save(result.array if isinstance(result, ShownLayout) else result.set, plot)
    if as_json:
        terminal.print_json(result.to_dict())
    elif isinstance(result, ShownLayout):
        _print_layout(result)
    else:
        _print_set(result)


def _print_layout(result: ShownLayout) -> None:
    """Print what a stored layout was made for, and its figures."""
    # This loads Pydantic, which the look-up of a set does not need.
    from adsrepo.cli import array_views

    layout_views.print_heading(result.layout)
    array_views.print_analysis(result.array)


def _print_set(result: ShowResult) -> None:
    """Print a set with its multipliers, the classes of its shape and K, and its best layout."""
    set_views.print_set(result.set, _MAX_ELEMENTS)
    if result.multipliers:
        print_text(f"Multipliers: {classes.multipliers(result.multipliers)}")
    if result.classes:
        print_text(f"Its cell, up to equivalence: {classes.count(result.classes)}")
    if result.layout:
        print_text()
        set_views.print_best_layout(result.set, result.layout)
