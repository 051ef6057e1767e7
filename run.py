"""Run adsrepo from a checkout with nothing but Python. The first run makes `.venv` and installs into it.

python3 run.py design 109 --k 27     any adsrepo command
python3 run.py test [OPTIONS]        the tests
python3 run.py bench [GROUP...]      the benchmarks
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
IS_WINDOWS = os.name == "nt"
PYTHON = VENV / ("Scripts/python.exe" if IS_WINDOWS else "bin/python")


class Task(NamedTuple):
    """Something that this script can run."""

    extra: str
    """The optional dependencies that the task needs, as pip spells them."""
    command: "list[str]"
    """What follows `python -m`."""


ADSREPO = Task("", ["adsrepo"])
DEVELOPER_TASKS = {
    "test": Task("[test]", ["pytest", "-n", "auto", "--dist", "worksteal"]),
    "bench": Task("[bench]", ["benchmarks"]),
}


def stamp_file(extra: str) -> Path:
    """Return the file that marks an installation as done.

    Its name changes when pyproject.toml changes or the checkout moves, since both call for a new
    installation.
    """
    content = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(content).hexdigest()[:16]
    return VENV / f"installed-{digest}{extra.strip('[]')}"


def install(extra: str) -> None:
    """Install adsrepo with these optional dependencies into the virtual environment, unless that is done."""
    stamp = stamp_file(extra)
    if stamp.exists() and PYTHON.exists():
        return
    print(f"Installing adsrepo{extra} into {VENV}; this is done once.", file=sys.stderr)
    try:
        if not PYTHON.exists() or not any(VENV.glob("installed-*")):
            venv.create(VENV, with_pip=True, symlinks=not IS_WINDOWS)
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "--editable", f".{extra}"], cwd=ROOT, stdout=sys.stderr, check=True)
        subprocess.run([str(PYTHON), "-m", "compileall", "-q", "adsrepo"], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"error: the installation failed ({error}); it needs Python's venv module and a package index"
        )
    stamp.touch()
    stamp_file(ADSREPO.extra).touch()  # Every installation includes adsrepo itself.


def main(arguments: "list[str]") -> None:
    """Install what the arguments need, and then run them."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before pip has checked the version)
        sys.exit("error: adsrepo needs Python 3.11 or later")
    task = ADSREPO
    if arguments and arguments[0] in DEVELOPER_TASKS:
        task = DEVELOPER_TASKS[arguments[0]]
        arguments = arguments[1:]
        os.chdir(ROOT)
    install(task.extra)
    command = [str(PYTHON), "-m", *task.command, *arguments]
    if IS_WINDOWS:
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)  # Replacing this process lets Ctrl-C reach adsrepo alone.


if __name__ == "__main__":
    main(sys.argv[1:])
