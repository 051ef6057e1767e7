"""The command `coverage`, which maps the shapes and K for which an exact set exists."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated

import adsrepo
from adsrepo.cli import options, pictures, terminal
from adsrepo.cli.terminal import print_text
from adsrepo.phrases import NO_IS_FOR_ONE_GROUP, sides
from adsrepo.sets.results.verdict import Verdict

_STATUSES = ("yes", "no", "unknown")
_MAX_USUAL_SHAPES = 64
"""A longer range is summed up in `_SUMMARY_ROWS` rows, unless the user asks for every shape."""
_SUMMARY_ROWS = 20
_MAX_DRAWN_K = 197
"""Up to this K, the map of one shape takes at most four lines of 49 characters."""


def coverage(
    shapes: options.Range,
    plot: options.Plot = None,
    verbose: Annotated[
        bool, options.switch("--verbose", "Give each shape a row, however long the range.")
    ] = False,
    as_json: options.Json = False,
    db: options.Db = None,
) -> None:
    """Map where sets exist, over a range of shapes and every K from 2 to N/2.

    Example: adsrepo coverage 2..40
    """
    pictures.check_format(plot)
    result = adsrepo.coverage(shapes, db=db)
    if plot:
        adsrepo.plots.save(result, plot)
    if as_json:
        terminal.print_json(result.to_dict())
        return
    counts = result.counts
    print_text(
        f"Of {len(result.cells):,} pairs of a shape and K, {counts['yes']:,} have an exact set, "
        f"{counts['no']:,} have none, and {counts['unknown']:,} are unknown.",
        "bold",
    )
    print_text()
    verdicts_by_shape = [
        list(verdicts) for _, verdicts in itertools.groupby(result.cells, lambda verdict: verdict.shape)
    ]
    if verbose or len(verdicts_by_shape) <= _MAX_USUAL_SHAPES:
        _print_map(verdicts_by_shape)
    else:
        _print_summary(verdicts_by_shape)
    print_text(NO_IS_FOR_ONE_GROUP, "dim")


def _counts(verdicts: Sequence[Verdict]) -> list[str]:
    statuses = [verdict.status for verdict in verdicts]
    return [f"{statuses.count(status):,}" for status in _STATUSES]


def _print_summary(verdicts_by_shape: Sequence[Sequence[Verdict]]) -> None:
    """Print the count of each answer for runs of neighbouring shapes."""
    step = math.ceil(len(verdicts_by_shape) / _SUMMARY_ROWS)
    rows = [["Shapes", *_STATUSES]]
    for start in range(0, len(verdicts_by_shape), step):
        verdicts = list(itertools.chain(*verdicts_by_shape[start : start + step]))
        ends = dict.fromkeys([sides(verdicts[0].shape), sides(verdicts[-1].shape)])
        rows.append([" to ".join(ends), *_counts(verdicts)])
    terminal.print_table(rows)
    print_text("--verbose gives each shape a row, and --plot draws the map.", "dim")


def _print_map(verdicts_by_shape: Sequence[Sequence[Verdict]]) -> None:
    """Print a row for each shape, with the count of each answer and, if there is room, a glyph for each K."""
    glyphs = dict(zip(_STATUSES, terminal.choose_glyphs("█x·", "#x."), strict=True))
    has_room = all(verdicts[-1].k <= _MAX_DRAWN_K for verdicts in verdicts_by_shape)
    rows = [["Shape", *_STATUSES, "K = 2, 3, ..." if has_room else ""]]
    for verdicts in verdicts_by_shape:
        strip = "".join(glyphs[verdict.status] for verdict in verdicts) if has_room else ""
        rows.append([sides(verdicts[0].shape), *_counts(verdicts), strip])
    terminal.print_table(rows, wrapped=(4,))
    if has_room:
        print_text("   ".join(f"{glyph} {status}" for status, glyph in glyphs.items()), "dim")
    else:
        print_text("These shapes have too many K for a map in text. --plot draws one.", "dim")
