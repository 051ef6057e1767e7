"""Positions with no header: one to three columns, a single row, lists in brackets, or Feko's five columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from adsrepo.errors import InputError, excerpt
from adsrepo.io.item import Found, Hints, Note
from adsrepo.io.spellings import registry
from adsrepo.io.tables import layout, rows
from adsrepo.io.tables.table import NUMBER, QUANTITY, Column, Table
from adsrepo.io.text import brackets, statements

_WITH_UNIT = re.compile(r"(?<![\w.])-?\.?\d[\d.]* ?(?:[cmnuµμk]?m|λ)(?![\w=]| ?[=:])")
_FEKO = re.compile(r"\s*(?:(?:-?[\d.]+(?:e[-+]\d+)?,){4}-?[\d.]+(?:e[-+]\d+)?\s*\n){2}")
_NO_NUMBER = re.compile(r"(?i)[-+]?(?:nan|inf|infinity|n/?a|null|none|#\S+)")


def _is_feko(text: str, hints: Hints) -> bool:
    if hints.columns or hints.read_as not in (None, "positions") or not hints.any_layout:
        return hints.suffix == ".feko" and not hints.columns
    return hints.suffix == ".feko" or bool(_FEKO.match(text[:1000] + "\n") and re.search(r"\.\d*[1-9]", text))


def recognises(text: str, hints: Hints) -> bool:
    if hints.says_positions or hints.columns or _is_feko(text, hints):
        return True
    head = text[:20_000].split("\n")
    data = [line for line in head if re.match(r"\s*(?:\w+ ?= ?)?[\[(]* ?[-−+.\d]", line)]
    says_unit = any(own.role == "unit" for own in rows.said_above(head[:20])[0])
    has_fractions = any(re.search(r"\.\d*[1-9]", line) for line in data)
    return sum(len(_WITH_UNIT.findall(line.partition("#")[0])) for line in data) > 1 or (
        hints.any_layout
        and says_unit
        and (has_fractions or (not hints.shape and any(re.search("[2-9]", line) for line in data)))
    )


def _in_brackets(text: str) -> list[rows.Row]:
    text = re.sub(
        r"(?<![\w.])[A-Za-z][\w.]*(?=\( ?[\[(])|, ?dtype=\w+|^[^=\[({]*=|['.]+(?=[;\s]*$)", "", text
    )
    grids = list(brackets.grids([re.sub(r"(?<=\d) (?=[^\W\d])(?!nan|inf|Na|Inf)", "", text)], None))
    if len(grids) > 1:
        raise InputError("it holds several lists; name them x, y and z, or give a row for each element")
    found = grids[0].rows
    is_wrapped = not grids[0].bracketed and (
        len(set(map(len, found))) > 1 or len(found[0] if found else ()) > 5
    )
    return [(0, row) for row in ([grids[0].tokens] if is_wrapped else found)]


def _delimiter(lines: Sequence[str], hints: Hints) -> str:
    sample = "\n".join(line.strip() for line in lines[:200])
    if all(re.fullmatch(r"[-−]?\d+(?:,\d+)?", line.strip()) for line in lines) and "," in sample:
        ends = [line.strip().partition(",")[2] for line in lines]
        if len(hints.columns) == 1 or not all("," in line for line in lines) or re.search(r",0\d", sample):
            return ";"
        # Decimals are padded with zeros only where all have one length.
        if hints.columns or (len(set(map(len, ends))) > 1 and any(end[1:].endswith("0") for end in ends)):
            return ","
        raise InputError(
            f"a line such as {excerpt(lines[-1].strip())} may be one number or two; add --columns x for a "
            "decimal comma, or --columns x,y"
        )
    if ";" in sample.replace(";\n", "").rstrip(";") or "\t" in sample:
        return ";" if ";" in sample else " " if "\t\t" in sample or " " in sample else "\t"
    return " " if "," not in sample or re.search(r"\d +[-−]?\d", sample) else ","


def _rows(text: str, hints: Hints) -> tuple[list[rows.Row], list[str]]:
    """The rows, and the titles and comments above them."""
    lines = list(statements.lines(registry.rewritten(text, hints)))
    above = [f"# {comment}" for _, _, comment in lines[:40] if comment]
    data = [(number, line) for number, line, _ in lines if line.strip(",;\t ")]
    while data and "[" not in data[0][1].replace("[m", "") and not re.search(r"\( ?[-\d(]", data[0][1]):
        cells = re.split(r"[\s,;]+", data[0][1].strip(",;\t "))
        numeric = [bool(QUANTITY.fullmatch(cell) or _NO_NUMBER.fullmatch(cell)) for cell in cells]
        if re.match(NUMBER, cells[0]) or all(numeric[1:] or numeric):
            break
        above.append(data.pop(0)[1])
    if not data:
        raise InputError("no positions were found in it")
    if any(re.search(r"[\[({]", line) for _, line in data[:2]):
        return _in_brackets("\n".join(line for _, line in data)), above
    delimiter = _delimiter([line for _, line in data], hints)
    found = list(rows.of(data, delimiter))
    while found and all(row and not row[-1] for _, row in found):
        found = [(line, row[:-1]) for line, row in found]
    return found, above


def table_of(
    found: Sequence[rows.Row], hints: Hints, names: Sequence[str] = (), titles: Sequence[str] = ()
) -> Table:
    """The longer side of a matrix runs over the elements."""
    if not found or not found[0][1]:
        raise InputError("no positions were found in it")
    width = len(found[0][1])
    for line, row in found:
        if len(row) != width:
            where = f"the row on line {line}" if line else "a row"
            raise InputError(f"{where} has {len(row)} numbers, and the first {width}")
    by_row = [row for _, row in found]
    expected = len(names or hints.columns)
    turned = width != expected == len(found) if expected else len(found) == 1 or len(found) <= 3 < width
    cells = by_row if turned else [list(column) for column in zip(*by_row, strict=True)]
    lines = None if turned or not found[0][0] else [line for line, _ in found]
    notes = []
    if not expected:
        named = len(cells) > 1 and not any(QUANTITY.fullmatch(c) or _NO_NUMBER.fullmatch(c) for c in cells[0])
        counts = len(cells[0]) > 2 and cells[0] in (
            [str(i + first) for i in range(len(cells[0]))] for first in (0, 1)
        )
        if titles and len(re.split(r"[\s,;]+", titles[-1].strip())) == len(cells) > 3 + named:
            raise InputError(
                f"its header {excerpt(titles[-1])} names no positions; say what its {len(cells)} columns "
                "hold, in order, with --columns and x, y, z, lon, lat, amplitude, phase or ignore"
            )
        if len(cells) - named > 3 or (counts and len(cells) > 1):
            example = ",".join(
                ["index"] * counts + ["x", "y", "z", "amplitude", "phase"][: len(cells) - counts]
            )
            raise InputError(
                f"its {len(cells)} columns have no header; say what they hold, as in --columns {example}"
            )
        names = ["name"] * named + ["x", "y", "z"][: len(cells) - named]
        if len(cells) > 1:
            what = "rows" if turned else "columns"
            notes = [Note(f"Its {what} were read as {', '.join(names)}; --columns says otherwise.")]
    if any("=" in entry for entry in hints.columns):
        raise InputError(f"it has no header for --columns to rename; list its {len(cells)} columns in order")
    names = [*(names or hints.columns), *["?"] * len(cells)]
    table = Table(
        [Column.named(name, column) for name, column in zip(names, cells, strict=False)], lines, notes=notes
    )
    table.rename(hints)
    return table


def read(text: str, hints: Hints) -> Iterator[Found]:
    found, above = _rows(text, hints)
    is_feko = _is_feko(text, hints) and len(found[0][1]) == 5
    titles = [line for line in above if not line.startswith("# ") and not line.endswith("=")]
    table = table_of(found, hints, ("x", "y", "z", "amplitude", "phase_deg") if is_feko else (), titles)
    settings, more = rows.said_above(above)
    if is_feko and not hints.unit:
        settings = [Column.named("unit", ["m"])]
        if hints.suffix != ".feko":
            more.append(
                Note(
                    "It was read as Feko's x, y, z in metres, amplitude and phase; see --unit and --columns."
                )
            )
    if titles and not hints.columns and not settings and not more:
        more.append(Note(f"{excerpt(titles[-1])} was taken for a title."))
    table.columns += settings
    table.notes += more
    return layout.found_in(
        table, replace(hints, read_as="positions") if table.peek("x") and not hints.columns else hints
    )
