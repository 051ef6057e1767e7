"""Limits and error handling that the readers of .xlsx, .mat and .npy files share."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from adsrepo import limits
from adsrepo.errors import InputError

MAX_CELLS = 4 * limits.SET_SLOTS
TOO_MANY_CELLS = f"it is past the limit of {MAX_CELLS:,} cells"
ZIP_SIGNATURE = b"PK\x03\x04"


def summarise_error(error: Exception) -> str:
    """Return the start of a library's error message, or the error's type if it has no message."""
    lines = str(error).splitlines()
    return lines[0][:100] if lines else type(error).__name__


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever a library raises for a damaged file into an InputError, and silence its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = summarise_error(error)
        raise InputError(f"it is damaged, or not an .xlsx, .mat or .npy file ({cause})") from None


def open_zip(content: bytes) -> zipfile.ZipFile:
    """Open a ZIP archive, and check the size of its members before any is unpacked."""
    with reporting_damage():
        zip_file = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in zip_file.infolist()) > limits.FILE_BYTES:
        raise InputError(f"unpacked, it is past the limit of {limits.FILE_BYTES // 2**20} MB")
    return zip_file
