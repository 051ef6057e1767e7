"""Options as one word of a command: `k=160 frequency=20GHz null=20..23:-45 null=40..42:-30`."""

import shlex
from collections.abc import Mapping
from typing import Any

from adsrepo.errors import InputError, excerpt

REPEATED = "null"


def parsed(text: str, flag: str) -> dict[str, Any]:
    lexer, found = shlex.shlex(text, posix=True), dict[str, Any]()
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        words = [word.partition("=") for word in lexer]
    except ValueError:
        raise InputError(f"{flag} {excerpt(text)} has a quote that is not closed") from None
    for name, _, value in words:
        if not value or (key := name.replace("-", "_")) in found.keys() - {REPEATED}:
            why = "is given twice" if value else "has no value"
            raise InputError(f"{excerpt(name)} {why} in {flag}; write it as 'k=160 frequency=20GHz'")
        found[key] = [*found.get(key, ()), value] if key == REPEATED else value
    return found


def spelt(options: Mapping[str, Any]) -> str:
    each = ((key, one) for key, own in options.items() for one in (own if isinstance(own, list) else [own]))
    return " ".join(f"{key}={shlex.quote(str(value))}" for key, value in each)
