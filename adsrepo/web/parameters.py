"""The fields of a form, and the keyword arguments of a public function from a request's parameters."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from adsrepo import limits
from adsrepo.arrays.spec.model import declarations
from adsrepo.errors import InputError, excerpt
from adsrepo.io.sources import Upload
from adsrepo.naming import with_option_names
from adsrepo.options import Group, Option, kind_of
from adsrepo.web import uploads

_NEVER = {"scheduler", "output", "plot", "source", "forget"} | {
    one.key for one in declarations("design").values() if one.is_local
}
"""These name a file, a program, another machine or the server's cores, or would remove a layout."""
_REPEATABLE = {one.key for one in declarations("design").values() if one.repeats}
_FLAGS = {
    "1": True,
    "true": True,
    "on": True,
    "yes": True,
    "0": False,
    "false": False,
    "off": False,
    "no": False,
}


def fields(function: str, *left_out: str) -> list[Option]:
    """Those of a form, group by group."""
    offered = [
        one for one in declarations(function).values() if not one.is_local and one.name not in left_out
    ]
    offered = [replace(one, help=with_option_names(one.help)) for one in offered]
    return sorted(offered, key=lambda one: list(Group).index(one.group))


def whole(text: str, name: str) -> int:
    if not re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", text):
        raise InputError(f"{name} must be a whole number, not {excerpt(text)}")
    return int(text)


def _converted(text: str, name: str, kind: type) -> object:
    if kind is bool:
        return _FLAGS[limits.one_of(text, name, tuple(_FLAGS))]
    if kind is int:
        return whole(text, name)
    return limits.real_number(text, name, -1e15) if kind is float else text


def arguments(
    function: Callable[..., object], query: Iterable[tuple[str, str]], files: dict[str, Upload] | None = None
) -> dict[str, Any]:
    known = {name.rstrip("_"): one for name, one in inspect.signature(function).parameters.items()}
    found: dict[str, Any] = {}
    for name, text in query:
        if name in _NEVER:
            raise InputError(f"the atlas takes no {name}; that is for the command line")
        if name not in known:
            raise InputError(f"{function.__name__} has no parameter {excerpt(name)}")
        if name in _REPEATABLE:
            found.setdefault(name, []).extend(part.strip() for part in text.split(";"))
        elif known[name].name in found:
            raise InputError(f"{name} is given twice")
        elif name in uploads.NAMES:
            found[name] = uploads.resolved(name, text, files or {})
        else:
            found[known[name].name] = _converted(text, name, kind_of(known[name].annotation))
    return found
