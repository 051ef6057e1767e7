"""A specification: a TOML file whose keys are the options."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from adsrepo import files
from adsrepo.arrays.spec import subarrays
from adsrepo.arrays.spec.arrays import APERTURE, INPUT, DesignOptions
from adsrepo.arrays.spec.declaring import Option, declared
from adsrepo.errors import InputError, excerpt
from adsrepo.io import encoding, sources
from adsrepo.io.item import Hints
from adsrepo.io.writers.job_file import TABLES, moved
from adsrepo.runtime import progress

OUTPUTS = ("output", "plot", "format")
"""The keys that only the command takes."""
_MOST_BYTES = 2**24
_RIVALS = (
    {"k", "fill", "psl"},
    {"shape", "aperture"},
    {"frequency", "wavelength"},
    {"time", "generations"},
    {"element", "element_cos"},
    {"output", "format"},
)
"""An option that is given also takes the place of the file's other ways to say the same."""
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}


def _where(text: str, key: str, start: int = 0) -> str:
    found = re.compile(rf"""(?m)^[ \t]*\[*[ \t]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""").search(text, start)
    return f"line {text.count(chr(10), 0, found.start()) + 1}: " if found else ""


def _fault(key: str, value: object, known: Mapping[str, Option]) -> str | None:
    if key == TABLES:
        is_listed = isinstance(value, list) and all(isinstance(own, dict) for own in value)
        return None if is_listed else f"write [[{TABLES}]], with two brackets, above each subarray's keys"
    if key == "k":
        return subarrays.fault(key, value)
    if key not in known:
        nearest = difflib.get_close_matches(key.lower().replace("-", "_"), known, 1, 0)[0]
        return f"there is no key {excerpt(key)}; the nearest is {nearest}"
    kind = known[key].kind
    if kind is str:
        is_plain = isinstance(value, str | int | float | list) and not isinstance(value, bool)
        return None if is_plain else f"{key} takes text or numbers, such as {known[key].metavar}"
    return None if type(value) in (kind, int if kind is float else kind) else f"{key} must be {_KINDS[kind]}"


def _read(path: Any) -> dict[str, Any]:
    if not files.is_file(path):
        raise InputError(f"there is no file {excerpt(str(path), 200)} for --spec")
    known = {one.key: one for one in declared(DesignOptions).values() if one.key != "spec"}
    known[TABLES] = known.pop("each")
    known |= {name: Option("", "FILE", "", name=name, repeats=name != "format") for name in OUTPUTS}
    content = sources.load(path, _MOST_BYTES, Hints())
    with sources.named(path):
        text = encoding.text_of(content)
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f'it is not TOML: {error}. Text needs quotes, as in frequency = "10GHz"'
            ) from None
        for key, value in table.items():
            if fault := _fault(key, value, known):
                raise InputError(_where(text, key) + fault)
        for key, value in (item for own in table.get(TABLES, ()) for item in own.items()):
            if fault := subarrays.fault(key, value):
                raise InputError(_where(text, key, text.find("[[")) + fault)
    folder = os.path.dirname(path)

    def placed(name: str) -> str | None:
        there = os.path.join(folder, name)
        return there if os.path.exists(there) or os.path.exists(name) else None

    table |= {key: [own] for key, own in table.items() if known[key].repeats and not isinstance(own, list)}
    found = {key: moved(key, value, placed) for key, value in table.items()}
    for key in table.keys() & {"output", "plot"}:
        found[key] = [os.path.join(folder, str(name)) for name in table[key]]
    if "db" in table:
        found["db"] = os.path.join(folder, str(table["db"]))
    return {known[key].name: value for key, value in found.items()}


def merged(options: Any, given: Mapping[str, Any], *, has_outputs: bool = False) -> dict[str, Any]:
    """The arguments that were given, over those of the file that `spec` names.

    To judge a layout, only the file's conditions are taken, and not how it makes one.
    """
    if given.get("spec") is None:
        return dict(given)
    theirs, said = _read(given["spec"]), {name: own for name, own in given.items() if own is not None}
    taken = {*declared(options), *OUTPUTS * has_outputs}
    if options is not DesignOptions:
        making = {name for name, one in declared(DesignOptions).items() if one.group in (APERTURE, INPUT)}
        taken -= {*making, *OUTPUTS, "spacing", "mirror", "interleave"}
    if left := [name.rstrip("_") for name in theirs if name not in taken]:
        progress.note(f"Not used here: the specification's {', '.join(left)}.")
    replaced = set(said).union(*(rivals for rivals in _RIVALS if rivals & said.keys()))
    taken -= replaced
    if "each" in theirs:
        replaced |= {"k"} - declared(options).keys()
        theirs["each"] = [
            {key: one[key] for key in one.keys() - (replaced - {"name"})} for one in theirs["each"]
        ]
    return {name: value for name, value in theirs.items() if name in taken} | said | {"spec": None}
