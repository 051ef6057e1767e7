"""Sets and stored layouts as the terminal shows them."""

from collections.abc import Sequence

import numpy as np

from adsrepo import phrases
from adsrepo.arrays.results.figures import why_rules_differ
from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.arrays.results.placement import BestLayout, Pick
from adsrepo.cli import drawing
from adsrepo.cli.terminal import say, table
from adsrepo.report.text import layouts
from adsrepo.report.text.figure_rows import figure_rows
from adsrepo.report.text.placements import describe_placement
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.shape import Ints


def listed(values: Ints, most: int | None = None) -> str:
    text = " ".join(
        str(value if values.ndim == 1 else tuple(value)).replace(" ", "") for value in values[:most].tolist()
    )
    return (
        text + f" and {len(values) - most:,} more (--json has all)" if most and len(values) > most else text
    )


def set_table(records: Sequence[SetRecord]) -> None:
    """The id begins with the shape and K."""
    rows = [["Id (shape-K-digest)", "Kind", "Λ", "t", "down dB", "up dB", "Origin"]]
    for record in records:
        bounds, near = record.bounds_db, record.kind == "near"
        parameters = ["-", "-"] if near else [str(record.lambda_), str(record.t)]
        origin = f"defect {record.defect}, " * near + phrases.describe_source(record.source)[:60]
        rows.append(
            [record.id, record.kind, *parameters, *map(phrases.number, (bounds.down, bounds.up)), origin]
        )
    table(rows, left=(0, 1), wrap=(6,))


def heading(record: SetRecord) -> None:
    say(f"{record.title}   id {record.id}", "bold")
    say(f"From {phrases.describe_source(record.source, full=True)}")


def set_in_full(record: SetRecord, most: int | None = 200) -> None:
    heading(record)
    for source in record.other_sources[:5]:
        say(f"Also from {phrases.describe_source(source, full=True)}")
    say(f"Elements: {listed(record.elements, most)}")
    values, counts = np.unique(record.autocorrelation.ravel()[1:], return_counts=True)
    tally = ", ".join(f"{value} at {count}" for value, count in zip(values[:12], counts, strict=False))
    say(f"Autocorrelation: {record.k} at shift 0; {tally}{', ...' * (len(values) > 12)} of the other shifts")
    bounds(record)


def bounds(record: SetRecord) -> None:
    named = ", ".join(f"{name} {phrases.number(value)}" for name, value in vars(record.bounds_db).items())
    say(f"Envelope PSL bounds, dB: {named}")


def best_layout(record: SetRecord, layout: BestLayout) -> None:
    say(f"Best layout: {describe_placement(layout.placement)}")
    drawing.slots(record.shape, [layout.elements])
    say()
    table([["", "Array"], *figure_rows([layout])])
    say(why_rules_differ(layout.psl_db))


def alternatives(records: Sequence[SetRecord]) -> None:
    if records:
        say()
        say("The closest exact sets:")
        set_table(records)


def layout_table(records: Sequence[LayoutRecord]) -> None:
    if records:
        table(layouts.layout_table(records), left=(0,), wrap=(6,))


def layout_heading(record: LayoutRecord) -> None:
    say(f"{record.k} elements {'on ' * bool(record.site)}{record.aperture}   id {record.id}", "bold")
    say(record.name)
    say(f"For {layouts.made_for(record)}, from {layouts.origin(record)}{'; optimal' * record.optimal}.")
    say(record.source.get("command"), "dim")


def pick_table(picks: Sequence[Pick]) -> None:
    rows = [["Id (shape-K-digest)", "Kind", "K", "Fill", "PSL dB", "Width", "Origin"]]
    for pick in picks:
        record, layout = pick.set, pick.layout
        level = phrases.number(layout.psl_db.first_null if layout else None)
        width = f"{layout.hpbw_deg:#.3g}°" if layout and layout.hpbw_deg else phrases.NONE
        origin = phrases.describe_source(record.source)[:60]
        rows.append(
            [record.id, record.kind, str(record.k), f"{record.k / record.n:.0%}", level, width, origin]
        )
    table(rows, left=(0, 1), wrap=(6,))
