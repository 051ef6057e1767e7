"""`adsrepo export`."""

from typing import Annotated

from typer import Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.phrases import counted


def export(
    shape: o.Shapes = None,
    k: o.K = None,
    fill: o.Fill = None,
    kind: Annotated[
        str | None, Option(metavar="KIND", help="Only ds, ads or near sets; or layout, for your own.")
    ] = None,
    output: o.Output = None,
    format: Annotated[
        str | None, Option(metavar="jsonl|csv|json", help="Else by the name of -o; without -o, jsonl.")
    ] = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Write the catalogue, or a selection, as JSON Lines, CSV or JSON.

    Example: adsrepo export 7..31 --kind ds --format csv
    """
    result = adsrepo.export(shape, k, fill=fill, kind=kind, output=output, format=format, db=db)
    if as_json:
        terminal.document(result.to_dict())
    elif output:
        facts = f" and {len(result.facts):,} proofs, claims and efforts" if result.facts else ""
        layouts = f", {counted(len(result.layouts), 'layout')}" * bool(result.layouts)
        say(f"Wrote {counted(len(result.sets), 'set')}{layouts}{facts} to {output}")
    else:
        terminal.write(result.text)
