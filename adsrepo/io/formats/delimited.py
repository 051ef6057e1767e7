"""A table of elements with a header: CSV, the same with other separators, and CST's array layout."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from adsrepo.io.contents import ParsedEntry, ReadingHints
from adsrepo.io.tables import headings, layout, rows

# The header is looked for only within these limits.
_MAX_HEAD_CHARACTERS = 40_000
_MAX_HEAD_LINES = 200
_MAX_HEADER_LENGTH = 2000

_LETTER = re.compile(r"[^\W\d]")
_LINE_OF_NUMBERS = re.compile(r"\s*[-+\[{(]*\.?\d[\d\s,;.+-]*$")
_NUMBER_SIGN_HEADING = re.compile(r"#[,;\t]")


class _Header(NamedTuple):
    """A table's header, and the delimiter of the rows below it."""

    line: int
    names: list[str]
    delimiter: str


def recognises(text: str, hints: ReadingHints) -> bool:
    """Tell whether a text has the header of a table of elements."""
    return _guess_header(text, hints) is not None


def read(text: str, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield the layout that the table describes."""
    header = _guess_header(text, hints)
    assert header
    lines = (match[0] for match in re.finditer(r"(?m)^.*$", text))
    lines_above = list(itertools.islice(lines, header.line))[:-1]
    body = rows.split_lines(enumerate(lines, header.line + 1), header.delimiter)
    return layout.read_table(rows.make_table(header.names, body, lines_above, hints), hints)


def _guess_header(text: str, hints: ReadingHints) -> _Header | None:
    """Find the first line that looks like a header. It may be the last comment above the rows."""
    lines = text[:_MAX_HEAD_CHARACTERS].split("\n")[:_MAX_HEAD_LINES]
    for number, line in enumerate(lines, 1):
        lines_below = lines[number:]
        is_comment = bool(rows.COMMENT.match(line)) and not _NUMBER_SIGN_HEADING.match(line)
        if is_comment:
            if lines_below and rows.COMMENT.match(lines_below[0]):
                continue
            line = line.lstrip("#%/ ")
        if _LETTER.search(line) and len(line) < _MAX_HEADER_LENGTH:
            header = _guess_header_on_line(number, line, lines_below, hints, is_comment=is_comment)
            if header:
                return header
        if not is_comment and _LINE_OF_NUMBERS.match(line):
            break
    return None


def _guess_header_on_line(
    number: int, line: str, lines_below: Sequence[str], hints: ReadingHints, *, is_comment: bool
) -> _Header | None:
    """Try each likely delimiter on a line and the row below, until they look like the top of a table."""
    for delimiter in _guess_delimiters(line):
        names = rows.split(line, delimiter)
        row_delimiters = [delimiter]
        if is_comment and delimiter != " ":  # as when NumPy writes "# x, y" above columns with spaces
            row_delimiters.append(" ")
        for row_delimiter in row_delimiters:
            _, row_below = next(rows.split_lines(enumerate(lines_below), row_delimiter), (0, []))
            if len(names) == 1 and _guess_is_one_value(row_below):
                row_below = [",".join(row_below)]
                row_delimiter = ";"  # it leaves a decimal comma alone
            may_be_title = delimiter == " " or is_comment
            if may_be_title and _guess_is_title(names, row_below):
                continue
            if rows.guess_is_header(names, row_below, hints):
                return _Header(number, names, row_delimiter)
    return None


def _guess_delimiters(line: str) -> list[str]:
    """Return a line's commonest separator. With none, it is one heading or has spaces between several."""
    if re.search("[\t;,|]", line.strip()):
        return [max("\t;,|", key=line.count)]
    return [",", " "]


def _guess_is_one_value(cells: Sequence[str]) -> bool:
    """Guess whether the cells under a single heading are one number, split at a decimal comma or a unit."""
    return len(cells) <= 2 and len(re.findall(r"[^\s;]+", "".join(cells))) <= 2


def _guess_is_title(words: Sequence[str], row_below: Sequence[str]) -> bool:
    """Guess whether words are a title: they do not match the cells below, or most are no known heading."""
    if len(words) != len(row_below):
        return True
    unknown_words = [heading for heading in headings.parse_all(words) if not heading.role]
    return 2 * len(unknown_words) > len(words)
