"""The command `export`, which writes the catalogue in a form that `import` and other programs read."""

from pathlib import Path
from typing import Annotated

import adsrepo
from adsrepo.cli import options, terminal
from adsrepo.options import Group
from adsrepo.phrases import format_count

_OUTPUT_HELP = "Write to this file, in the format of its suffix."
_FORMAT_HELP = "Else by the name of -o; without -o, jsonl."


def export(
    shape: options.Shapes = None,
    k: options.K = None,
    fill: options.Fill = None,
    kind: Annotated[
        str | None, options.option("KIND", "Only ds, ads or near sets; or layout, for your own.")
    ] = None,
    output: Annotated[
        Path | None, options.option("FILE", _OUTPUT_HELP, "--output", "-o", panel=Group.OUTPUT)
    ] = None,
    format: Annotated[str | None, options.option("jsonl|csv|json", _FORMAT_HELP, panel=Group.OUTPUT)] = None,
    as_json: options.Json = False,
    db: options.Db = None,
) -> None:
    """Write the catalogue, or a selection, as JSON Lines, CSV or JSON.

    Example: adsrepo export 7..31 --kind ds --format csv
    """
    result = adsrepo.export(shape, k, fill=fill, kind=kind, output=output, format=format, db=db)
    if as_json:
        terminal.print_json(result.to_dict())
    elif output:
        contents = format_count(len(result.sets), "set")
        if result.layouts:
            contents += f", {format_count(len(result.layouts), 'layout')}"
        if result.facts:
            contents += f" and {len(result.facts):,} proofs, claims and efforts"
        terminal.print_text(f"Wrote {contents} to {output}")
    else:
        terminal.write(result.text)
