"""The commands about the catalogue as a whole: import, export and check."""

from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.results.wording import counted

_MOST_LISTED = 50


def _list(lines: list[str]) -> None:
    for line in lines[:_MOST_LISTED]:
        say(line)
    if len(lines) > _MOST_LISTED:
        say(f"... and {len(lines) - _MOST_LISTED:,} more; --json lists them all.")


def import_(
    sources: Annotated[list[str], Argument(metavar="FILE...", help="Files, - for standard input, or a set.")],
    shape: o.ShapeOfInput = None,
    one_based: o.OneBased = False,
    read_as: o.ReadAs = None,
    near: Annotated[bool, Option("--near", help="Keep sets that are not exact, as near sets.")] = False,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """Verify sets and bring them into the catalogue.

    Example: adsrepo import '{0,1,3,9} mod 13'
    """
    result = adsrepo.import_(*sources, shape=shape, one_based=one_based, read_as=read_as, near=near, db=db)
    if as_json:
        terminal.document(result.to_dict())
    else:
        say(
            f"{result.added:,} added, {result.known:,} already known, {len(result.rejected):,} rejected.",
            "bold",
        )
        say(f"{result.claims:,} claims kept with their citation, unchecked." if result.claims else None)
        say(f"{result.proofs:,} proofs confirmed." if result.proofs else None)
        say(
            f"{result.skipped:,} skipped: over two axes, or past the limit of slots."
            if result.skipped
            else None
        )
        _list([f"{one.file}{f', line {one.line}' * bool(one.line)}: {one.reason}" for one in result.rejected])
    return int(bool(result.rejected))


def export(
    shape: o.Shapes = None,
    k: o.K = None,
    fill: o.Fill = None,
    kind: o.Kind = None,
    output: o.Output = None,
    format: Annotated[
        str | None, Option(metavar="jsonl|csv", help="Else by the name of -o, else jsonl.")
    ] = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Write the catalogue, or a selection, as JSON Lines or CSV.

    Example: adsrepo export 7..31 --kind ds --format csv
    """
    result = adsrepo.export(shape, k, fill=fill, kind=kind, output=output, format=format, db=db)
    if as_json:
        terminal.document(result.to_dict())
    elif output:
        facts = f" and {len(result.facts):,} proofs, claims and efforts" if result.facts else ""
        say(f"Wrote {counted(len(result.sets), 'set')}{facts} to {output}")
    else:
        terminal.write(result.text)


def check(as_json: o.Json = False, db: o.Db = None) -> int:
    """Verify the whole catalogue again.

    Example: adsrepo check
    """
    result = adsrepo.check(db=db)
    if as_json:
        terminal.document(result.to_dict())
    else:
        verdict = "all in order" if result.ok else counted(len(result.problems), "problem")
        say(f"{result.path}: {result.sets:,} sets and {result.proofs:,} proofs; {verdict}.")
        _list(list(result.problems))
    return int(not result.ok)
