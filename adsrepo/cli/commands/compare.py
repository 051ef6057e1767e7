"""`adsrepo compare`."""

from typing import Annotated, Any

from typer import Argument

import adsrepo
from adsrepo.cli import array_options, terminal
from adsrepo.cli import options as o
from adsrepo.cli.terminal import say
from adsrepo.report.plots import sheets
from adsrepo.report.text import comparisons
from adsrepo.runtime import progress


@array_options.with_options("compare")
def compare(
    sources: Annotated[list[str], Argument(metavar="A B...", help="Ids of layouts, or files.")],
    plot: o.Plot = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Put layouts side by side, under the same conditions.

    Example: adsrepo compare 1101011110001011 1011011111101101 --scan-range 45
    """
    if plot:
        sheets.kind_of(plot)
    found = adsrepo.compare(sources, **options)
    if plot:
        adsrepo.plots.save(found, plot)
        progress.note(f"Wrote {plot}")
    if as_json:
        return terminal.document(found.to_dict())
    terminal.table(comparisons.comparison_table(found))
    say()
    for remark in comparisons.comparison_remarks(found):
        say(remark)
    return None
