"""Reading .xlsx, .mat, .npy and .npz. Sizes are checked before anything is unpacked."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adsrepo.base import limits
from adsrepo.base.errors import InputError
from adsrepo.formats import grids, spelling, tables
from adsrepo.formats.item import Fault, Found, Hints, Item
from adsrepo.sets.shape import Shape

_MOST_CELLS = 4 * limits.SET_SLOTS
_NUMERIC = {"double", "single", "logical", "char"} | {
    f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)
}
_TOO_MANY = f"it is past the limit of {_MOST_CELLS:,} cells"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def recognises(content: bytes) -> bool:
    is_matlab = content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")
    return is_matlab or content.startswith((b"PK\x03\x04", b"\x93NUMPY", _OLD_EXCEL))


def read(content: bytes, hints: Hints) -> Iterator[Found]:
    if content.startswith(_OLD_EXCEL):
        raise InputError("an .xls workbook is not read; save it as .xlsx or CSV")
    sheets, arrays = {}, {}
    try:
        with warnings.catch_warnings(action="ignore"):
            if content.startswith(b"\x93"):
                arrays = {"the array": _npy(content)}
            elif content.startswith(b"MATLAB"):
                arrays = _mat(content)
            else:
                archive = zipfile.ZipFile(io.BytesIO(content))
                if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                    raise InputError(f"unpacked, it is past the limit of {limits.FILE_BYTES // 2**20} MB")
                if all(name.endswith(".npy") for name in archive.namelist()):
                    arrays = {name[:-4]: _npy(archive.read(name)) for name in archive.namelist()}
                else:
                    sheets = _xlsx(content)
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        cause = (str(error).splitlines() or [type(error).__name__])[0][:100]
        raise InputError(f"it is damaged, or not an .xlsx, .mat or .npy file ({cause})") from None
    yield from _variables(arrays, hints)
    for name, rows in sheets.items():
        yield from _named(_sheet(rows, hints), f"sheet {name}" if len(sheets) > 1 else "")


def _npy(content: bytes) -> NDArray:
    stream, npy = io.BytesIO(content), np.lib.format
    header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    sides, _, dtype = header(stream)
    if dtype.kind not in "biufU":
        raise InputError(
            f"it holds {dtype} values, and only real numbers are read; nothing is ever unpickled"
        )
    if math.prod(sides) > _MOST_CELLS or math.prod(sides) * dtype.itemsize > len(content):
        raise InputError(_TOO_MANY if math.prod(sides) > _MOST_CELLS else "the array is cut short")
    return np.load(io.BytesIO(content), allow_pickle=False)


def _mat(content: bytes) -> dict[str, NDArray]:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("a version 7.3 MAT-file is not read; save it with save(..., '-v7')")
    listed = {name: sides for name, sides, kind in whosmat(io.BytesIO(content)) if kind in _NUMERIC}
    if not listed:
        raise InputError("it has no plain numeric variable; save the set as a vector or a full matrix")
    if sum(map(math.prod, listed.values())) > _MOST_CELLS:
        raise InputError(_TOO_MANY)
    loaded = loadmat(io.BytesIO(content), variable_names=list(listed))
    return {name: np.asarray(loaded[name]) for name in listed}


def _xlsx(content: bytes) -> dict[str, list[list[str]]]:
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
            if cells > _MOST_CELLS:
                raise InputError(_TOO_MANY)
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


def _sheet(rows: list[list[str]], hints: Hints) -> Iterator[Found]:
    header = next((index for index, row in enumerate(rows[:20]) if tables.is_header(row)), None)
    if header is None:
        return spelling.read("\n".join("\t".join(row).replace("\n", " ") for row in rows), hints)
    padded = (row + [""] * (len(rows[header]) - len(row)) for row in rows[header:])
    return tables.read_rows(enumerate(padded, header + 1), hints)


def _named(found: Iterator[Found], name: str) -> Iterator[Found]:
    for one in found:
        yield Fault(one.line, f"{name}: {one.reason}") if name and isinstance(one, Fault) else one


def _variables(arrays: dict[str, NDArray], hints: Hints) -> Iterator[Found]:
    """Our own columns; or else each variable is a set, but for `N` or `shape`, which gives the shape."""
    if tables.is_header(arrays):
        columns = [np.ravel(array).astype(str).tolist() for array in arrays.values()]
        count = max(map(len, columns))
        if any(len(column) not in (1, count) for column in columns):
            raise InputError("its columns differ in length")
        rows = zip(*(column * (count // len(column)) for column in columns), strict=True)
        yield from tables.read_rows(enumerate([list(arrays), *rows]), hints)
        return
    arrays = {name: array for name, array in arrays.items() if array.dtype.kind != "U" or len(arrays) == 1}
    if any(array.dtype.kind == "c" for array in arrays.values()):
        raise InputError("it holds complex values, and only real numbers are read")
    for name in [name for name in arrays if name.lower() in ("n", "v", "shape") and arrays[name].size <= 2]:
        sides = [
            int(side) if side % 1 == 0 else side for side in np.ravel(arrays.pop(name)).astype(float).tolist()
        ]
        hints = replace(hints, shape=hints.shape or Shape.parse(sides))
    for name, array in arrays.items():
        if array.size == 1 and len(arrays) > 1:
            continue
        array = np.atleast_2d(array if array.ndim == 2 else array.squeeze())
        try:
            if array.ndim > 2:
                raise InputError("it has more than two axes")
            cells = (array.astype(int) if array.dtype == bool else array).astype(str)
            if not all(map(str.strip, cells.flat)):
                raise InputError("it holds empty text")
            grid = grids.Grid(cells.tolist(), bracketed=min(array.shape) > 1)
            yield from (
                Item(one, source={"name": name} if name != "the array" else {})
                for one in grids.subsets(grid, hints.shape, hints)
            )
        except InputError as error:
            yield Fault(None, f"variable {name}: {error}" if len(arrays) > 1 else str(error))
