"""A specification that makes a design again: the options of its command, as TOML."""

import os
import re
import shlex
from collections.abc import Callable
from typing import Any

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.spec import pairs
from adsrepo.errors import InputError

TABLES = "subarray"
"""As the file spells `--each`."""
_MAY_NAME_FILES = ("aperture", "keep", "keep_out", "from", "element", "coupling", "mask")
_REPEATED = ("keep", "keep_out", "null", "each")


def moved(key: str, value: Any, placed: Callable[[str], str | None]) -> Any:
    """With the name of any file in it as `placed` gives it. That may stand as in `polygon:FILE@3,-2`."""
    if key == TABLES:
        return [{name: moved(name, one, placed) for name, one in own.items()} for own in value]
    if key not in _MAY_NAME_FILES or not isinstance(value, str | list):
        return value
    if isinstance(value, list):
        return [moved(key, own, placed) for own in value]
    before, name, after = re.findall(r"(?s)([a-z]+:|)([^@]*)(.*)", value)[0]
    return placed(value) or (before + new + after if name and (new := placed(name)) else value)


def _value(word: str) -> Any:
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?[0-9]+\.[0-9]+", word) else word


def render(array: Analysis, _: int, folder: str = ".") -> bytes:
    """The names of files count from `folder`."""
    import tomli_w

    if not isinstance(array, Design):
        raise InputError("only a design has a specification to write; for a layout, use .json")
    key, table = "shape", dict[str, Any]()
    for word in shlex.split(array.command)[2:]:
        if word.startswith("--"):
            table.setdefault(
                key := word[2:].replace("-", "_"), [] if word[2:].replace("-", "_") in _REPEATED else True
            )
            continue
        table[key] = [*table[key], word] if key in _REPEATED else word if key == "from" else _value(word)
    if each := [pairs.parsed(own, "--each") for own in table.pop("each", ())]:
        table[TABLES] = [own | ({"k": int(own["k"])} if "k" in own else {}) for own in each]

    def placed(name: str) -> str | None:
        return os.path.relpath(name, folder) if os.path.isfile(name) else None

    table = {key: moved(key, value, placed) for key, value in table.items()}
    return f"# For `adsrepo design --spec FILE`.\n{tomli_w.dumps(table)}".encode(errors="replace")
