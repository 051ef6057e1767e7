"""The table of layouts: how soon it answers, how near an adapted layout comes, and how good a second is."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import adsrepo
from benchmarks import release
from benchmarks.measure import Row, Usage, command, median, new_catalogue

STORED = ["64 --k 32", "16x16 --k 128 --scan-range 45", "--aperture circle:25 --k 790 --scan-range 45"]
BETWEEN = [
    "150 --k 97",
    "24x24 --k 254 --scan-range 45",
    "27x27 --k 400 --scan-range 30 --element patch",
    "--aperture circle:35 --k 1700 --scan-range 45",
]


def _level_db(line: str) -> tuple[float, float]:
    """And the seconds that it took."""
    new_catalogue()
    seconds = command(f"design {line} -o made.json").seconds
    part = json.loads(Path("made.json").read_text())["subarrays"][0]
    return float(
        part["worst_case"]["psl_db"] if part["worst_case"] else part["psl_db"]["first_null"]
    ), seconds


def _misses(cells: list[tuple[str, float | None]]) -> list[float]:
    """In dB, at every fourth K from a third of the slots. The layouts of the table play no part in it."""
    found = []
    for shape, most in cells:
        records = [
            own for own in adsrepo.layouts(shape, scan_range=most or 0).layouts if 3 * own.k >= own.slots
        ]
        for best in records[:-1:4]:
            part = adsrepo.design(shape, best.k, scan_range=most or 0, refine=True, time=1).subarrays[0]
            found.append(
                ((part.worst_case.psl_db if part.worst_case else part.psl_db.first_null) or 0)
                - (best.psl_db or 0)
            )
    return found


def _beside_the_release() -> Iterator[Row]:
    def run(line: str, is_new: bool, **environment: str) -> Usage:
        return command(line + f" --db {tempfile.mkdtemp(dir='.')}/new.db" * is_new, (0,), **environment)

    theirs = release.environment(release.SECOND)
    for line, is_new in (("find 109 --k 27", False), ("find 109 --k 27", True), ("design 8x8 --k 28", False)):
        # The first pair compiles.
        pairs = [(run(line, is_new), run(line, is_new, **theirs)) for _ in range(12)][1:]
        ours, other = (median(list(own)) for own in zip(*pairs, strict=True))
        yield ours.beside(f"`{line}`, {'in a new catalogue' if is_new else 'warm'}", release.SECOND, other)


def rows() -> Iterator[Row]:
    yield from _beside_the_release()
    command("design 14x14 --k 90 --refine --generations 2 --element patch --scan-range 30")  # compiles all
    usual = median([command("design 109 --k 27") for _ in range(3)])
    for line in STORED:
        ours = median([command(f"design {line} --best") for _ in range(3)])
        yield ours.beside(f"`design {line} --best`", "`design 109 --k 27`", usual)
    for line in BETWEEN:
        (adapted, seconds), (refined, _) = (
            _level_db(f"{line} --best"),
            _level_db(f"{line} --refine --time 30"),
        )
        yield Row(
            f"`{line} --best`",
            f"{adapted:.2f} dB in {seconds:.1f} s",
            f"refined for 30 s: {refined:.2f} dB",
            f"{adapted - refined:+.2f} dB",
        )
    kinds: dict[str, list[tuple[str, float | None]]] = {
        "lines of 20, 26 and 32": [("20", None), ("26", None), ("32", None)],
        "5x5 and 4x8, fixed": [("5x5", None), ("4x8", None)],
        "5x5 and 4x8, within 45°": [("5x5", 45), ("4x8", 45)],
    }
    for name, cells in kinds.items():
        misses = np.array(_misses(cells))
        rate = f"the optimum in {np.count_nonzero(misses < 0.011)} of {len(misses)} cells"
        yield Row(
            f"A second of refinement, on {name}", rate, "every layout", f"at worst {misses.max():+.2f} dB"
        )
