"""Excel's workbooks. A sheet is read as an exported catalogue, or else as the text that it would paste as."""

import io
from collections.abc import Iterator
from typing import Any

from adsrepo.errors import InputError
from adsrepo.io import unpacking
from adsrepo.io.contents import BadRecord, ParsedEntry, ReadingHints
from adsrepo.io.formats import catalogue_table, coordinates, delimited, plain_text

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MAX_ROWS_TO_HEADER = 20

_Sheet = list[list[str]]
"""The text of each cell, by rows."""


def recognises(content: bytes, _: ReadingHints) -> bool:
    """Tell whether the content is a ZIP archive, as a workbook is, or a workbook in Excel's old format."""
    return content.startswith((unpacking.ZIP_SIGNATURE, _XLS_SIGNATURE))


def read(content: bytes, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Yield what each sheet holds. If there are several sheets, a record's error names its sheet."""
    if content.startswith(_XLS_SIGNATURE):
        raise InputError("an .xls workbook is not read; save it as .xlsx or CSV")
    unpacking.open_zip(content)  # this refuses an archive that would unpack to too much
    with unpacking.reporting_damage():
        sheets = _load_sheets(content)
    for name, sheet in sheets.items():
        for entry in _read_sheet(sheet, hints):
            if isinstance(entry, BadRecord) and len(sheets) > 1:
                entry = BadRecord(entry.line, f"sheet {name}: {entry.reason}")
            yield entry


def _load_sheets(content: bytes) -> dict[str, _Sheet]:
    """Return each sheet by its name, with the saved value of each formula."""
    from openpyxl import load_workbook

    with_values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    with_formulas = load_workbook(io.BytesIO(content), read_only=True, data_only=False)
    sheets = {}
    cell_count = 0
    for value_sheet, formula_sheet in zip(with_values.worksheets, with_formulas.worksheets, strict=True):
        value_sheet.reset_dimensions()  # the size that a file states may be wrong
        sheet = []
        for row in value_sheet.iter_rows(values_only=True):
            cell_count += len(row) + 1  # an empty row counts too
            if cell_count > unpacking.MAX_CELLS:
                raise InputError(unpacking.TOO_MANY_CELLS)
            sheet.append([_cell_text(value) for value in row])
        if any("" in row for row in sheet):
            _refuse_formulas_without_values(sheet, formula_sheet)
        sheets[value_sheet.title] = sheet
    return sheets


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return str(int(value)) if isinstance(value, bool) else str(value)


def _refuse_formulas_without_values(sheet: _Sheet, formula_sheet: Any) -> None:
    """Raise an error if a cell looks empty only because its formula has never been calculated."""
    formula_sheet.reset_dimensions()
    for texts, formulas in zip(sheet, formula_sheet.iter_rows(values_only=True), strict=False):
        for text, formula in zip(texts, formulas, strict=False):
            if not text and formula not in (None, ""):
                raise InputError("a formula has no saved value; open the workbook and save it again")


def _read_sheet(sheet: _Sheet, hints: ReadingHints) -> Iterator[ParsedEntry]:
    """Read a sheet with the first format that recognises it."""
    for index, row in enumerate(sheet[:_MAX_ROWS_TO_HEADER]):
        if catalogue_table.is_header(row):
            return catalogue_table.read_rows(enumerate(sheet[index:], index + 1), hints)
    text = _as_pasted_text(sheet)
    if not text.strip():
        return iter(())
    if delimited.recognises(text, hints):
        return delimited.read(text, hints)
    if coordinates.recognises(text, hints):
        return coordinates.read(text, hints)
    return plain_text.read(text, hints)


def _as_pasted_text(sheet: _Sheet) -> str:
    """Return a sheet as lines with tabs between the cells, without any empty columns on the left."""
    width = max((len(row) for row in sheet), default=0)
    rows = []
    for row in sheet:
        cells = [" ".join(cell.split()) for cell in row]  # a cell may hold tabs and line ends
        rows.append(cells + [""] * (width - len(cells)))
    margin = next((index for index in range(width) if any(row[index] for row in rows)), 0)
    return "\n".join("\t".join(row[margin:]) for row in rows)
