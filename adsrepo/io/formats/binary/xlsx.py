"""Excel's workbooks: each sheet is read as a table, or else as plain text."""

import io
from collections.abc import Iterator

from adsrepo.errors import InputError
from adsrepo.io import unpacking
from adsrepo.io.formats import catalogue_table, coordinates, delimited, plain_text
from adsrepo.io.item import Fault, Found, Hints
from adsrepo.io.unpacking import MOST_CELLS, TOO_MANY

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def recognises(content: bytes, _: Hints) -> bool:
    return content.startswith((unpacking.ZIP, _OLD_EXCEL))


def read(content: bytes, hints: Hints) -> Iterator[Found]:
    if content.startswith(_OLD_EXCEL):
        raise InputError("an .xls workbook is not read; save it as .xlsx or CSV")
    unpacking.archive(content)
    with unpacking.guarded():
        sheets = _sheets(content)
    for name, rows in sheets.items():
        yield from _named(_sheet(rows, hints), f"sheet {name}" if len(sheets) > 1 else "")


def _sheets(content: bytes) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    sheets, cells = {}, 0
    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=flag) for flag in (True, False)
    )
    for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
        sheet.reset_dimensions()
        rows = []
        for row in sheet.iter_rows(values_only=True):
            cells += len(row) + 1
            if cells > MOST_CELLS:
                raise InputError(TOO_MANY)
            rows.append(
                ["" if cell is None else str(int(cell) if isinstance(cell, bool) else cell) for cell in row]
            )
        if any("" in row for row in rows):
            written.reset_dimensions()
            for row, raw in zip(rows, written.iter_rows(values_only=True), strict=False):
                if any(
                    cell is not None and cell != "" and not text for text, cell in zip(row, raw, strict=False)
                ):
                    raise InputError("a formula has no saved value; open the workbook and save it again")
        sheets[sheet.title] = rows
    return sheets


def _sheet(cells: list[list[str]], hints: Hints) -> Iterator[Found]:
    """A table of sets, whose cells hold lists; or else the sheet as the text that it would paste as."""
    header = next((index for index, row in enumerate(cells[:20]) if catalogue_table.is_header(row)), None)
    if header is not None:
        return catalogue_table.read_rows(enumerate(cells[header:], header + 1), hints)
    width = max(map(len, cells), default=0)
    rows = [[" ".join(cell.split()) for cell in row] + [""] * (width - len(row)) for row in cells]
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows if any(row)), default=0)
    text = "\n".join("\t".join(row[margin:]) for row in rows)
    known = next((known for known in (delimited, coordinates) if known.recognises(text, hints)), plain_text)
    return known.read(text, hints) if text.strip() else iter(())


def _named(found: Iterator[Found], name: str) -> Iterator[Found]:
    for one in found:
        yield Fault(one.line, f"{name}: {one.reason}") if name and isinstance(one, Fault) else one
