"""A file is written completely or not at all, and otherwise behaves as if it were written in place."""

import errno
import os
import stat
import sys

import pytest

from adsrepo import files
from adsrepo.errors import InputError

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions, links and pipes")


@pytest.fixture
def old_file(tmp_path):
    """Return an existing file that is alone in its folder."""
    path = tmp_path / "output" / "array.csv"
    path.parent.mkdir()
    path.write_bytes(b"old")
    return path


def permissions(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_write_replaces_the_file_and_leaves_no_other(old_file):
    files.write(old_file, b"new")
    assert old_file.read_bytes() == b"new"
    assert list(old_file.parent.iterdir()) == [old_file]


@pytest.mark.parametrize("failing_step", ["fsync", "replace"])
def test_a_failed_write_leaves_only_the_old_file(old_file, monkeypatch, failing_step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, failing_step, fail)
    with pytest.raises(InputError, match="No space left on device; nothing was changed"):
        files.write(old_file, b"new")
    assert old_file.read_bytes() == b"old"
    assert list(old_file.parent.iterdir()) == [old_file]


@posix_only
def test_a_replaced_file_keeps_its_permissions(old_file):
    old_file.chmod(0o640)
    files.write(old_file, b"new")
    assert permissions(old_file) == 0o640


@posix_only
def test_a_new_file_has_the_usual_permissions(old_file):
    new_file = old_file.with_name("new.csv")
    files.write(new_file, b"new")
    assert permissions(new_file) == permissions(old_file)


@posix_only
def test_a_symbolic_link_is_written_through(old_file, tmp_path):
    link = tmp_path / "link.csv"
    link.symlink_to(old_file)
    files.write(link, b"new")
    assert link.is_symlink()
    assert old_file.read_bytes() == b"new"


@posix_only
def test_a_pipe_is_written_in_place():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as reader:
        with open(write_end, "wb"):
            files.write(f"/dev/fd/{write_end}", b"new")
        assert reader.read() == b"new"


def test_a_read_only_file_is_refused(old_file, monkeypatch):
    old_file.chmod(0o444)
    if os.access(old_file, os.W_OK):  # The superuser may write anything.
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="read-only"):
        files.write(old_file, b"new")
    assert old_file.read_bytes() == b"old"
