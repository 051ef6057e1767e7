"""Measuring time and memory, and formatting the rows of a benchmark's table."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

CORE_IMPORTS = "import numpy, sqlalchemy, typer"
"""Every command needs these libraries, so none can start faster than this statement runs."""
ANY_ANSWER = (0, 1)
"""The exit codes of a command that has done its work, whether the answer is positive or negative."""
REFUSAL = (2,)
"""The exit code of a command that refuses its input."""

# A child's peak memory starts from its parent's, so this small process stands between the two.
_WATCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
exit_code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, exit_code)
"""
_RSS_UNITS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
"""macOS reports the peak memory in bytes, and Linux in kilobytes."""


@dataclass(frozen=True)
class Row:
    """A row of a table: what was measured, adsrepo's result, the baseline's, and how the two compare."""

    what: str
    result: str
    baseline: str
    ratio: str


@dataclass(frozen=True)
class Usage:
    """The wall-clock time and the peak memory of a process."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{format_duration(self.seconds)}, {self.megabytes:.0f} MB"


def format_duration(seconds: float) -> str:
    """Return a time to three digits, in seconds or milliseconds."""
    if seconds >= 0.1:
        return f"{seconds:.3g} s"
    return f"{1000 * seconds:.3g} ms"


def format_ratio(ratio: float) -> str:
    """Return a ratio such as "1.25×" or "1,170×"."""
    if ratio >= 100:
        return f"{ratio:,.0f}×"
    return f"{ratio:.3g}×"


def speedup_row(
    what: str, seconds: float, baseline_name: str, baseline_seconds: float, *, stopped: bool = False
) -> Row:
    """Return a row that compares two times. If the baseline was `stopped`, the ratio is a lower bound."""
    ratio = f"{format_ratio(baseline_seconds / seconds)} faster"
    if stopped:
        ratio = f"over {ratio}"
    return Row(what, format_duration(seconds), f"{baseline_name}: {format_duration(baseline_seconds)}", ratio)


def usage_row(what: str, usage: Usage, baseline_name: str, baseline: Usage) -> Row:
    """Return a row that compares the time and the memory of two processes."""
    time_ratio = format_ratio(usage.seconds / baseline.seconds)
    memory_ratio = format_ratio(usage.megabytes / baseline.megabytes)
    return Row(what, str(usage), f"{baseline_name}: {baseline}", f"{time_ratio} time, {memory_ratio} memory")


def time_call(function: Callable[[], object], repeats: int = 1) -> float:
    """Call a function `repeats` times, and return the median time in seconds."""
    durations = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        durations.append(time.perf_counter() - began)
    return statistics.median(durations)


def run_python(
    *arguments: str, exit_codes: Collection[int] = (0,), environment: Mapping[str, str] | None = None
) -> Usage:
    """Run Python in a new process, with any further environment variables, and return what it used.

    Raises:
        RuntimeError: The process ended with a code that is not one of `exit_codes`.
    """
    watcher = subprocess.run(
        [sys.executable, "-c", _WATCHER, sys.executable, *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
        check=True,
    )
    seconds, peak_rss, exit_code = watcher.stdout.split()
    if int(exit_code) not in exit_codes:
        raise RuntimeError(f"{arguments} ended with {exit_code}: {watcher.stderr}")
    return Usage(float(seconds), int(peak_rss) / _RSS_UNITS_PER_MEGABYTE)


def run_command(
    line: str, exit_codes: Collection[int] = (0,), environment: Mapping[str, str] | None = None
) -> Usage:
    """Run a command of adsrepo, such as "find 109", in a new process, and return what it used."""
    return run_python("-m", "adsrepo", *line.split(), exit_codes=exit_codes, environment=environment)


def median_usage(usages: Iterable[Usage]) -> Usage:
    """Return the usage of the run whose time is the median."""
    by_time = sorted(usages, key=lambda usage: usage.seconds)
    return by_time[len(by_time) // 2]


def measure_in_turn(
    first: Callable[[], Usage], second: Callable[[], Usage], repeats: int
) -> tuple[Usage, Usage]:
    """Return the median usage of two processes. They take turns, so that other load affects both alike."""
    first_usages = []
    second_usages = []
    for _ in range(repeats):
        first_usages.append(first())
        second_usages.append(second())
    return median_usage(first_usages), median_usage(second_usages)


def run_core_imports() -> Usage:
    """Return what a process uses that only imports the core libraries."""
    return run_python("-c", CORE_IMPORTS)


def new_catalogue_path() -> Path:
    """Return a path, below the current folder, at which there is no catalogue yet."""
    return Path(tempfile.mkdtemp(dir=".")).resolve() / "catalogue.db"


def use_new_catalogue() -> Path:
    """Create and seed a catalogue, make it the default from now on, and return its path."""
    path = new_catalogue_path()
    os.environ["ADSREPO_DB"] = str(path)
    run_command("exists 7 --k 3")
    return path
