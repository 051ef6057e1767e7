"""A table of elements with a header: CSV, its cousins with other separators, and CST's array layout."""

import itertools
import re
from collections.abc import Iterator

from adsrepo.io.item import Found, Hints
from adsrepo.io.tables import headings, layout, rows

_MOST_ABOVE = 200


def _header(text: str, hints: Hints) -> tuple[int, str, list[str]] | None:
    """The number of its line, the delimiter and the names. It may be the last comment above the rows."""
    lines = text[:40_000].split("\n")[:_MOST_ABOVE]
    for number, line in enumerate(lines, 1):
        is_comment = bool(rows.COMMENT.match(line)) and not re.match(r"#[,;\t]", line)
        if is_comment and any(rows.COMMENT.match(other) for other in lines[number : number + 1]):
            continue
        line = line.lstrip("#%/ ") if is_comment else line
        delimiter = max("\t;,|", key=line.count) if re.search("[\t;,|]", line.strip()) else ""
        for own in delimiter or ", ":
            names = rows.split(line, own) if re.search(r"[^\W\d]", line) and len(line) < 2000 else []
            if not names:
                continue
            for below_by in dict.fromkeys((own, " ") if is_comment else own):
                below = next(rows.of(enumerate(lines[number:]), below_by), (0, []))[1]
                if len(names) == 1 and len(re.findall(r"[^\s;]+", "".join(below))) <= 2:
                    below, below_by = ([",".join(below)], ";") if len(below) <= 2 else (below, below_by)
                is_title = (own == " " or is_comment) and (
                    len(names) != len(below)
                    or 2 * sum(not heading.role for heading in headings.parse_all(names)) > len(names)
                )
                if not is_title and rows.is_header(names, below, hints):
                    return number, below_by, names
        if not is_comment and re.match(r"\s*[-+\[{(]*\.?\d[\d\s,;.+-]*$", line):
            break
    return None


def recognises(text: str, hints: Hints) -> bool:
    return _header(text, hints) is not None


def read(text: str, hints: Hints) -> Iterator[Found]:
    found = _header(text, hints)
    assert found
    (number, delimiter, names), lines = found, (line[0] for line in re.finditer(r"(?m)^.*$", text))
    above = list(itertools.islice(lines, number))[:-1]
    table = rows.table(names, rows.of(enumerate(lines, number + 1), delimiter), above, hints)
    return layout.found_in(table, hints)
