"""Spelling out symbols such as Λ and °, for a console or a pipe whose encoding lacks them."""

import codecs
import re
import unicodedata

ERROR_HANDLER = "adsrepo-spell-out"
"""The name to give as `errors` to a stream or to `str.encode`. Importing this module registers it."""

_SPELLINGS = {
    "°": " deg",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "Ω": "ohm",
    "µ": "u",
    "–": "-",
    "−": "-",
    "²": "^2",
}


def _spell(character: str) -> str:
    """Return ASCII for a character: a usual spelling, a Greek letter's name, or a letter without accents."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    greek = re.fullmatch(r"GREEK (?P<case>\w+) LETTER .*?(?P<letter>\S+)", unicodedata.name(character, ""))
    if greek:
        letter = greek["letter"].lower().replace("lamda", "lambda")  # Unicode spells it without the b.
        return letter.capitalize() if greek["case"] == "CAPITAL" else letter
    without_accents = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    if without_accents:
        return without_accents.decode()
    return character.encode("ascii", "backslashreplace").decode()


def _handle_encoding_error(error: UnicodeError) -> tuple[str, int]:
    """Return the replacement for the characters that cannot be encoded, and the position to go on from."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    characters = error.object[error.start : error.end]
    return "".join(map(_spell, characters)), error.end


def fit_to_encoding(text: str, encoding: str | None) -> str:
    """Return a text as it will be printed, so that a table can be laid out for its true width."""
    if text.isascii() or not encoding:
        return text
    return text.encode(encoding, ERROR_HANDLER).decode(encoding)


codecs.register_error(ERROR_HANDLER, _handle_encoding_error)
