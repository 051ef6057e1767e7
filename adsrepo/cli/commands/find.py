"""The command `find`, which looks up the known sets of a shape or a range of shapes."""

from typing import TYPE_CHECKING, Annotated

import adsrepo
from adsrepo.cli import options, set_views, terminal
from adsrepo.cli.terminal import print_text
from adsrepo.report.text import classes, layouts

if TYPE_CHECKING:
    from adsrepo.catalogue.find import FindResult

_DEFAULT_TABLE_ROWS = 40


def find(
    shape: options.Shapes = None,
    k: options.K = None,
    fill: options.Fill = None,
    aperture: options.Aperture = None,
    frequency: options.Frequency = None,
    spacing: options.Spacing = None,
    kind: Annotated[str | None, options.option("ds|ads|near", "Only sets of this kind.")] = None,
    within: Annotated[str | None, options.option("SHARE", "Widen each side and K by this much: 5%.")] = None,
    limit: Annotated[
        int | None, options.option("N", f"List so many; a table has {_DEFAULT_TABLE_ROWS}.")
    ] = None,
    as_json: options.Json = False,
    db: options.Db = None,
) -> int:
    """List the known sets of a shape or a range, with their bounds.

    Example: adsrepo find 100..120 --fill 25% --within 5%
    """
    is_default_table = limit is None and not as_json
    result = adsrepo.find(
        shape,
        k,
        fill=fill,
        aperture=aperture,
        frequency=frequency,
        spacing=spacing,
        kind=kind,
        within=within,
        limit=_DEFAULT_TABLE_ROWS if is_default_table else limit,
        db=db,
    )
    if as_json:
        terminal.print_json(result.to_dict())
    elif not result.sets:
        _print_no_match(result)
    elif result.picks and is_default_table:
        _print_picks(result)
    else:
        _print_sets(result)
    return 0 if result.sets else 1


def _print_no_match(result: "FindResult") -> None:
    """Say why no set matches, and offer what comes closest."""
    print_text("No exact set matches." if result.near else "No known set matches.")
    if result.reason:
        print_text(f"{result.reason}.")
    if result.near:
        print_text("The catalogue has a near set, which `adsrepo design` uses:")
        set_views.print_set_table([result.near])
    set_views.print_alternatives(result.nearest)
    if result.command:
        print_text(f"To fill the gap: {result.command}")
    print_text(layouts.describe_best_known(result.best_known))


def _print_picks(result: "FindResult") -> None:
    """Print the fullest sets, which suit arrays best, and say how to list the others."""
    set_views.print_pick_table(result.picks)
    if result.picks[0].layout:
        print_text("PSL is to the first null, for the best layout at broadside.", "dim")
    else:
        print_text("`adsrepo show ID` gives a set's best layout and its PSL.", "dim")
    total = result.total
    print_text(f"The fullest {len(result.picks)} of {total:,} sets; --limit {total} lists them all.")


def _print_sets(result: "FindResult") -> None:
    """Print the matching sets and, for a single shape and K, their classes and the first set's layout."""
    set_views.print_set_table(result.sets)
    if result.total > len(result.sets):
        print_text(f"{len(result.sets)} of {result.total:,} sets; --limit {result.total} lists them all.")
    print_text("down and up bound the best shift's PSL under the envelope rule.", "dim")
    if result.classes and result.classes.count:
        remark = f"Up to equivalence: {classes.count(result.classes)}."
        if result.classes.count > result.total or not result.classes.complete:
            remark += " `adsrepo classes` looks for the rest."
        print_text(remark)
    if result.layout:
        first = result.sets[0]
        print_text()
        if result.total > 1:
            print_text(f"Of {first.id}:")
        set_views.print_bounds(first)
        set_views.print_best_layout(first, result.layout)
    print_text(layouts.describe_best_known(result.best_known))
