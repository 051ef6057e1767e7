"""Stored layouts, as the terminal shows them."""

from collections.abc import Sequence

from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.cli.terminal import print_table, print_text
from adsrepo.report.text import layouts


def print_layout_table(records: Sequence[LayoutRecord]) -> None:
    """Print a row for each layout, or nothing if there are none."""
    if records:
        print_table(layouts.layout_table(records), wrapped=(6,))


def print_heading(record: LayoutRecord) -> None:
    """Print a layout's id and name, what it was made for, and the command that made it."""
    where = f"on {record.aperture}" if record.site else "off a lattice"
    print_text(f"{record.k} elements {where}   id {record.id}", "bold")
    print_text(record.name)
    purpose = f"For {layouts.made_for(record)}, from {layouts.origin(record)}"
    if record.optimal:
        purpose += "; optimal"
    print_text(f"{purpose}.")
    print_text(record.source.get("command"), "dim")
