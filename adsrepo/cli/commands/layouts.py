"""`adsrepo layouts`."""

from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.arrays.results.layout import by_aperture
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.report.plots import sheets
from adsrepo.report.text import layouts as wording
from adsrepo.runtime import progress


def layouts(
    shape: Annotated[str | None, Argument(metavar="SHAPE", help="A line, 64; or a plane, 24x24.")] = None,
    k: o.K = None,
    aperture: Annotated[
        str | None, Option(metavar="OUTLINE", help="In place of SHAPE, such as circle:25.")
    ] = None,
    lattice: o.Lattice = None,
    spacing: o.Spacing = None,
    frequency: o.Frequency = None,
    scan_range: Annotated[
        str | None, Option(metavar="DEG", help="Only those that hold over this range; 0 for a fixed beam.")
    ] = None,
    mine: Annotated[bool, Option("--mine", help="Only those that you made or imported.")] = False,
    forget: Annotated[str | None, Option(metavar="ID", help="Remove one of your own.")] = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """List the best known layouts of an aperture, and your own.

    Example: adsrepo layouts 24x24 --plot levels.png
    """
    if plot:
        sheets.kind_of(plot)
    site = {"aperture": aperture, "lattice": lattice, "spacing": spacing, "frequency": frequency}
    found = adsrepo.layouts(shape, k, **site, scan_range=scan_range, mine=mine, forget=forget, db=db)
    if plot and found.layouts:
        adsrepo.plots.save(found, plot)
        progress.note(f"Wrote {plot}")
    if as_json:
        terminal.document(found.to_dict())
    elif found.forgotten:
        say(f"Forgot {found.forgotten.id}.")
    elif not found.layouts:
        say("No stored layout matches. `adsrepo design ... --best` adapts the nearest, and keeps it.")
    elif mine or k is not None or len(by_aperture(found.layouts)) == 1:
        views.layout_table(found.layouts)
        say(wording.LEGEND, "dim")
    else:
        terminal.table(wording.aperture_table(found.layouts), left=(0,))
        say("`adsrepo layouts SHAPE` or `--aperture OUTLINE` lists each K.", "dim")
    return int(not found.layouts and not found.forgotten)
