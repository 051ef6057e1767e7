"""`adsrepo coverage`."""

import itertools
from collections.abc import Sequence

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.phrases import NO_IS_FOR_ONE_GROUP, sides
from adsrepo.report.plots import sheets
from adsrepo.sets.results.verdict import Verdict

_MAP_WIDTH = 49


def _map(cells: Sequence[Verdict]) -> None:
    signs = dict(zip(("yes", "no", "unknown"), terminal.glyphs("█x·", "#x."), strict=True))
    drawn = all(cell.k - 1 <= 4 * _MAP_WIDTH for cell in cells)
    rows = [["Shape", *signs, "K = 2, 3, ..." * drawn]]
    for name, own in itertools.groupby(cells, lambda cell: sides(cell.shape)):
        marks = "".join(signs[cell.status] for cell in own)
        rows.append([name, *(str(marks.count(sign)) for sign in signs.values()), marks * drawn])
    terminal.table(rows, wrap=(4,))
    say(
        "   ".join(f"{sign} {status}" for status, sign in signs.items())
        if drawn
        else "--plot draws the map.",
        "dim",
    )


def coverage(shapes: o.Range, plot: o.Plot = None, as_json: o.Json = False, db: o.Db = None) -> None:
    """Map yes, no and unknown over a range, for every 2 <= K <= N/2.

    Example: adsrepo coverage 2..40
    """
    if plot:
        sheets.kind_of(plot)
    answers = adsrepo.coverage(shapes, db=db)
    if plot:
        adsrepo.plots.save(answers, plot)
    if as_json:
        terminal.document(answers.to_dict())
    else:
        _map(answers.cells)
        say(NO_IS_FOR_ONE_GROUP, "dim")
        say(
            f"{len(answers.cells):,} cells: "
            + ", ".join(f"{n:,} {status}" for status, n in answers.counts.items())
        )
