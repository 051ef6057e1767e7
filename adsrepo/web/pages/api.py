"""The JSON of the commands, under /api."""

from collections.abc import Callable
from typing import Any

import adsrepo
from adsrepo.errors import InputError, excerpt
from adsrepo.web import parameters
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.pages.design import designed


def look_up(ask: Ask, command: str) -> Reply:
    if command not in ("find", "exists", "coverage", "layouts"):
        raise Refusal(
            404,
            f"there is no command {excerpt(command)}; try find, exists, coverage, layouts, design or set/ID",
        )
    function: Callable[..., Any] = getattr(adsrepo, command)
    names = dict.fromkeys(("range", "shape"), "shapes") if command == "coverage" else {}
    arguments = parameters.arguments(function, ((names.get(name, name), text) for name, text in ask.query))
    if command == "coverage" and not arguments:
        raise InputError("give a range, such as range=2..64")
    if command == "exists" and arguments.setdefault("time", 0):
        raise InputError("a GET never searches; POST the cell to /jobs/search.json")
    return Reply.of_json(function(**arguments, db=ask.db).to_dict())


def design(ask: Ask) -> Reply:
    return Reply.of_json(designed(ask).to_dict())
