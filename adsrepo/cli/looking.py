"""The commands that look at sets: find, show, verify and construct."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.base.errors import InputError, excerpt
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say

_TABLE_ROWS = 40


def find(
    shape: o.Shapes = None,
    k: o.K = None,
    fill: o.Fill = None,
    aperture: o.Aperture = None,
    frequency: o.Frequency = None,
    spacing: o.Spacing = None,
    kind: o.Kind = None,
    within: Annotated[
        str | None, Option(metavar="SHARE", help="Widen each side and K by this much: 5%.")
    ] = None,
    limit: Annotated[
        int | None, Option(metavar="N", help=f"List so many; a table has {_TABLE_ROWS}.")
    ] = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """List the known sets of a shape or a range, with their bounds.

    Example: adsrepo find 100..120 --fill 25% --within 5%
    """
    found = adsrepo.find(
        shape, k, fill=fill, aperture=aperture, frequency=frequency, spacing=spacing, kind=kind,
        within=within, limit=_TABLE_ROWS if limit is None and not as_json else limit, db=db,
    )  # fmt: skip
    if as_json:
        terminal.document(found.to_dict())
        return int(not found.sets)
    from adsrepo.cli import views

    if not found.sets:
        say("No known set matches.")
        views.alternatives(found.nearest)
        say(found.command and f"To fill the gap: {found.command}")
        return 1
    views.set_table(found.sets)
    if found.total > len(found.sets):
        say(f"{len(found.sets)} of {found.total:,} sets; --limit {found.total} lists them all.")
    say("down and up bound the best shift's PSL under the envelope rule.", "dim")
    if found.layout:
        say()
        views.bounds(found.sets[0])
        views.best_layout(found.sets[0], found.layout)
    return 0


def show(
    id: Annotated[str, Argument(metavar="ID", help="As `find` lists it.")],
    plot: o.Plot = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Show one set in full, with its best layout.

    Example: adsrepo show 109-27-41ac199ff5
    """
    from adsrepo.cli import views

    shown = adsrepo.show(id, db=db)
    if plot:
        adsrepo.plots.save(shown.set, plot)
    if as_json:
        return terminal.document(shown.to_dict())
    views.set_in_full(shown.set, 5000)
    if shown.layout:
        say()
        views.best_layout(shown.set, shown.layout)
    return None


def checked_input(source: str) -> str:
    """Commands that take -++-+-- as their argument see a mistyped option there too."""
    if source.lstrip("-")[:1].isalpha() and source.startswith("-"):
        raise InputError(f"No such option: {excerpt(source)}; --help lists the options")
    return source


def verify(
    source: o.Input,
    shape: o.ShapeOfInput = None,
    one_based: o.OneBased = False,
    read_as: o.ReadAs = None,
    as_json: o.Json = False,
    db: Annotated[str | None, Option(hidden=True)] = None,
) -> int:
    """Compute the true parameters of each set given.

    Example: adsrepo verify '{1,2,4} mod 7'
    """
    from adsrepo.cli import views

    result = adsrepo.verify(checked_input(source), shape=shape, one_based=one_based, read_as=read_as)
    if as_json:
        terminal.document(result.to_dict())
        return int(not result.ok)
    for number, diagnosis in enumerate(result.diagnoses, 1):
        record, label = diagnosis.set, f"{number}. " * (len(result.diagnoses) > 1)
        line = f"{label}{'Not exact' if record.kind == 'near' else 'Exact'}: {record.title}   id {record.id}"
        if diagnosis.ok and label:
            terminal.write(line + "\n")
            continue
        say(line, "bold")
        if record.kind == "near":
            allowed = f"{record.lambda_} or {record.lambda_ + 1}"
            say(f"The autocorrelation should be {allowed}, and is off at {len(diagnosis.off_values)} shifts:")
            for value in sorted(set(diagnosis.off_values.tolist()))[:8]:
                shifts = diagnosis.off_shifts[diagnosis.off_values == value]
                say(f"  a(τ) = {value} at τ = {views.listed(shifts, 12)}")
        say(diagnosis.misprint and f"Misprint: {diagnosis.misprint}.")
        say(diagnosis.mend and f"{diagnosis.mend}.")
    return int(not result.ok)


def construct(
    family: Annotated[str | None, Argument(metavar="FAMILY", help="One of those in --list.")] = None,
    arguments: Annotated[list[int] | None, Argument(metavar="ARGS...", help="Its whole numbers.")] = None,
    listing: Annotated[bool, Option("--list", help="List the families, with their citations.")] = False,
    as_json: o.Json = False,
    db: o.Db = None,
) -> None:
    """Build one set by an algebraic construction, and verify it.

    Example: adsrepo construct singer 4 3
    """
    from adsrepo.cli import views

    if listing and as_json:
        terminal.document({"families": [asdict(one) for one in adsrepo.families()]})
    elif listing:
        rows = [
            [
                f"{one.name} {one.arguments}",
                " ".join(map(str, one.example)),
                f"{one.summary} ({one.citation})",
            ]
            for one in adsrepo.families()
        ]
        terminal.table([["Family and arguments", "Such as", "Gives"], *rows], left=(0, 1), wrap=(2,))
    elif family is None:
        raise InputError("give a FAMILY and its arguments; `adsrepo construct --list` names them")
    elif as_json:
        terminal.document({"set": adsrepo.construct(family, *arguments or (), db=db).to_dict()})
    else:
        views.set_in_full(adsrepo.construct(family, *arguments or (), db=db))
