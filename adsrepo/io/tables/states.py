"""Which rows of a table are elements that are switched on."""

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.tables.table import Column, Table
from adsrepo.vectors import Flags

_STATES = dict.fromkeys(("on", "active", "alive", "enabled", "ok", "good", "working", "present"), True)
_STATES |= dict.fromkeys(("off", "inactive", "dead", "disabled", "failed", "bad", "broken", "absent"), False)
_ANSWERS = dict.fromkeys(("true", "yes", "t", "y", "wahr", "vrai", "ja"), True)
_ANSWERS |= dict.fromkeys(("false", "no", "f", "n", "falsch", "faux", "nein"), False)
_DIGITS = {"1": True, "0": False}


def _word(cell: str) -> str:
    try:
        return f"{float(cell.replace(',', '.')) + 0:g}"
    except ValueError:
        return cell.lower()


def _flags(table: Table, column: Column) -> Flags:
    """Words such as ON and dead mean the same under any heading; True and 1 answer the heading."""
    answers = {word: flag == (column.role != "off") for word, flag in (_ANSWERS | _DIGITS).items()} | _STATES
    words = list(map(_word, column.cells))
    for row, word in enumerate(words):
        if word not in answers:
            raise table.fault(column, row, "is not a state such as ON, OFF, True, False, 1 or 0")
    return np.array([answers[word] for word in words])


def active(table: Table) -> Flags | None:
    """None if no column says."""
    flags = None
    for column in [own for own in table.columns if own.role in ("on", "off", "flag", None)]:
        words = set(map(_word, column.cells)) - {""}
        is_state = bool(words) and words <= _STATES.keys()
        is_open = column.role == "flag" or (not column.role and words <= _ANSWERS.keys() and len(words) > 1)
        if is_open and not is_state:
            name = column.name[:40]
            raise InputError(
                f"the {table.kind} {excerpt(name)} may mark the elements that are on or those that are off; "
                f"say which with --columns '{name}=on' or '{name}=off', or else '{name}=ignore'"
            )
        if column.role or is_state:
            table.columns.remove(column)
            flags = _flags(table, column) & (np.ones(table.count, bool) if flags is None else flags)
    return flags
