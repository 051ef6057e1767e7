"""The command `construct`, which builds a set of a known family or lists the families."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import adsrepo
from adsrepo.cli import options, terminal
from adsrepo.cli.views import set_views
from adsrepo.errors import InputError
from adsrepo.report.text.answers import set_summary
from adsrepo.report.text.sources import FAMILY_TITLES

if TYPE_CHECKING:
    from adsrepo.catalogue.families import FamilyInfo


def construct(
    family: Annotated[
        str | None, options.argument("FAMILY", "The name of a construction, from --list.")
    ] = None,
    arguments: Annotated[
        list[str] | None,
        options.argument("ARGS...", "The construction's arguments, such as 4 3, or a shape such as 4x4x4."),
    ] = None,
    list_families: Annotated[
        bool, options.switch("--list", "List the families. --verbose adds their conditions and citations.")
    ] = False,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
    db: options.Db = None,
) -> None:
    """Build one set by an algebraic construction, and verify it.

    Example: adsrepo construct singer 4 3
    """
    if list_families:
        _print_families(as_json=as_json, verbose=verbose)
        return
    if family is None:
        raise InputError("give a FAMILY and its arguments; `adsrepo construct --list` names them")
    record = adsrepo.construct(family, *map(_number_or_text, arguments or ()), db=db)
    if as_json:
        terminal.print_json({"set": record.to_dict()})
    else:
        terminal.print_text(f"Built and verified the {set_summary.name_set(record)}.", "bold")
        terminal.print_text()
        terminal.print_facts(set_views.set_facts(record, None, verbose=verbose))
        if verbose:
            set_views.print_details(record)


def _number_or_text(argument: str) -> int | str:
    """Return an argument as a whole number if it is one. The library reads or refuses any other text."""
    try:
        return int(argument)
    except ValueError:
        return argument


def _print_families(*, as_json: bool, verbose: bool) -> None:
    """Print each family with its arguments and an example, and with `verbose` its condition and citation."""
    families = adsrepo.families()
    if as_json:
        terminal.print_json({"families": [asdict(family) for family in families]})
        return
    if not verbose:
        rows = [["Family and example", "Gives"]]
        rows += [[_example_of(family), FAMILY_TITLES[family.name]] for family in families]
        terminal.print_table(rows, left_aligned=(0,), wrapped=(1,))
        terminal.print_text("Add --verbose for the arguments, conditions and citations.", "dim")
        return
    terminal.print_text(
        "DS is a difference set; ADS is an almost difference set. N counts the slots, K the elements."
    )
    for family in families:
        terminal.print_text()
        terminal.print_text(f"{family.name} {family.arguments}", "bold")
        terminal.print_facts(
            [
                ("Gives", family.summary),
                ("Where", family.condition),
                ("Due to", family.citation),
                ("Unconfirmed", family.unconfirmed),
                ("Example", f"adsrepo construct {_example_of(family)}"),
            ]
        )


def _example_of(family: "FamilyInfo") -> str:
    return " ".join([family.name, *map(str, family.example)])
