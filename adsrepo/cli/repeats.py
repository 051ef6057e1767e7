"""Refusing an option that is given two values but takes only one. Typer would silently keep the last."""

from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from adsrepo.errors import InputError, excerpt


def refuse_repeats(command: TyperCommand | TyperGroup, context: Any, arguments: list[str]) -> None:
    """Raise InputError if the arguments give different values to an option that takes one."""
    single_valued = [
        option
        for option in command.get_params(context)
        if isinstance(option, TyperOption) and not option.is_flag and not option.multiple
    ]
    # A trial parse, in which these options collect their values, shows all that the user gave.
    parser = command.make_parser(context)
    for option in single_valued:
        parser.add_option(option, option.opts, dest=option.name, action="append")
    values_by_name, _, _ = parser.parse_args(list(arguments))
    for option in single_valued:
        given = values_by_name.get(str(option.name), ())
        values = list(dict.fromkeys(given))
        if len(values) > 1:
            raise InputError(
                f"{option.opts[0]} is given twice, as {excerpt(values[0])} and as {excerpt(values[1])}; "
                "leave one out"
            )


def refuse_two_catalogues(before_command: str | None, after_command: str) -> None:
    """Raise InputError if --db names one file before the command and another after it."""
    if before_command and Path(before_command) != Path(after_command):
        raise InputError("--db is given twice, before the command and after it; leave one out")
