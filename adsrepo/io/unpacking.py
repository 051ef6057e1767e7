"""What the binary formats share. Sizes are checked before anything is unpacked."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from adsrepo import limits
from adsrepo.errors import InputError

MOST_CELLS = 4 * limits.SET_SLOTS
TOO_MANY = f"it is past the limit of {MOST_CELLS:,} cells"
ZIP = b"PK\x03\x04"


@contextmanager
def guarded() -> Iterator[None]:
    """Each library has its own errors and warnings for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:100]
        raise InputError(f"it is damaged, or not an .xlsx, .mat or .npy file ({cause})") from None


def archive(content: bytes) -> zipfile.ZipFile:
    with guarded():
        opened = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in opened.infolist()) > limits.FILE_BYTES:
        raise InputError(f"unpacked, it is past the limit of {limits.FILE_BYTES // 2**20} MB")
    return opened
