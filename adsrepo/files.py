"""Whether an input names a file; and files that are written whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path
from typing import ClassVar

from adsrepo.errors import InputError

PathLike = str | os.PathLike[str]


def check_target(path: PathLike) -> Path:
    """Fail before the work that would fill the file."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError("give the name of a file to write")
    target = Path(os.path.expanduser(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder; give the name of a file")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    return target


def write(path: PathLike, content: bytes) -> None:
    target = check_target(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(content)
            return
        target = target.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        draft = target.with_name(f".adsrepo-{secrets.token_hex(6)}")
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; nothing was changed") from None


class Access:
    is_open: ClassVar[bool] = True
    """A process that works for others turns this off. No input then names a file or standard input."""


def is_file(source: object) -> bool:
    named = isinstance(source, os.PathLike | str) and Access.is_open
    return named and (isinstance(source, os.PathLike) or os.path.exists(str(source)))
