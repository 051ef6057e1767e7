"""`adsrepo construct`."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.errors import InputError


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
    if listing and as_json:
        terminal.document({"families": [asdict(one) for one in adsrepo.families()]})
    elif listing:
        rows = [
            [
                f"{one.name} {one.arguments}",
                " ".join(map(str, one.example)),
                f"{one.summary} ({one.citation}{'*' * bool(one.unconfirmed)})",
            ]
            for one in adsrepo.families()
        ]
        terminal.table([["Family and arguments", "Such as", "Gives"], *rows], left=(0, 1), wrap=(2,))
        terminal.say("* Not wholly confirmed against a source; --json says which part.", "dim")
    elif family is None:
        raise InputError("give a FAMILY and its arguments; `adsrepo construct --list` names them")
    elif as_json:
        terminal.document({"set": adsrepo.construct(family, *arguments or (), db=db).to_dict()})
    else:
        views.set_in_full(adsrepo.construct(family, *arguments or (), db=db))
