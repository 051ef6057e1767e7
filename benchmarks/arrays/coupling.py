"""Coupled dipoles beside the NEC-2 solver nec2c: how well the figures agree, and how long they take."""

import shutil
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import adsrepo
from benchmarks.measure import Row, Usage, run_command, speedup_row, time_call, usage_row


class Case(NamedTuple):
    """An array to compare: its label, the arguments of `design`, and the load of each dipole."""

    label: str
    options: dict[str, Any]
    load_ohms: int = 50


_REFINED = {"refine": True, "generations": 3, "scan_range": 0}
CASES = [
    Case("27 of 109", {"shape": 109, "k": 27}),
    Case("27 of 109, 0 Ω", {"shape": 109, "k": 27}, load_ohms=0),
    Case("99 of 199, refined without coupling", {"shape": 199, "k": 99, **_REFINED}),
    Case("14 of 53, interleaved, at 25°", {"shape": 53, "k": 14, "interleave": True, "scan": 25}),
    Case("50 of 10x10, at 30° along the dipoles", {"shape": "10x10", "k": 50, "scan": (30, 90)}),
    Case("60 of 11x11, refined without coupling", {"shape": "11x11", "k": 60, **_REFINED}),
    Case(
        "100 of 14x14, refined with coupling", {"shape": "14x14", "k": 100, "coupling": "dipole", **_REFINED}
    ),
    Case(
        "`hexagon:6`, triangular, refined without",
        {"aperture": "hexagon:6", "lattice": "triangular", **_REFINED},
    ),
]
REFINING_SECONDS = 60
SCATTERED_ARRAYS = [(200, 20), (2000, 63), (4000, 90)]
"""The number of dipoles, and the side of the square of slots that they are drawn from."""

_SPACING_WAVELENGTHS = 0.6
_JITTER_WAVELENGTHS = 0.1


def _agreement_row(what: str, array: adsrepo.Analysis) -> Row:
    """Compare the PSL of an array's first subarray with the PSL that nec2c gives for it."""
    subarray = array.subarrays[0]
    assert subarray.ideal and subarray.solver
    psl_db = subarray.psl_db.first_null
    nec_psl_db = subarray.solver.psl_db
    assert psl_db is not None and nec_psl_db is not None
    return Row(
        what,
        f"{psl_db:.2f} dB (ideal {subarray.ideal.psl_db.first_null:.2f})",
        f"nec2c: {nec_psl_db:.2f} dB",
        f"{psl_db - nec_psl_db:+.2f} dB",
    )


def _write_scattered_arrays() -> None:
    """Write each array's positions to a file that is named after its number of dipoles."""
    rng = np.random.default_rng(0)
    for count, side in SCATTERED_ARRAYS:
        slots = rng.choice(side**2, count, replace=False)
        on_lattice = _SPACING_WAVELENGTHS * np.column_stack(np.divmod(slots, side))
        np.savetxt(f"{count}.txt", on_lattice + rng.uniform(0, _JITTER_WAVELENGTHS, (count, 2)))


def _analyze_scattered(count: int) -> Usage:
    return run_command(f"analyze {count}.txt --unit wavelengths --coupling dipole")


def _speed_rows() -> Iterator[Row]:
    """Time the smallest scattered array beside nec2c, and the larger ones beside the smallest."""
    _write_scattered_arrays()
    smallest, *larger_counts = (count for count, _ in SCATTERED_ARRAYS)
    analyze = partial(adsrepo.analyze, f"{smallest}.txt", unit="wavelengths", coupling="dipole")
    seconds = time_call(analyze)
    nec_seconds = time_call(partial(analyze, solver="nec")) - seconds
    yield speedup_row(f"{smallest} scattered dipoles, with what steering does", seconds, "nec2c", nec_seconds)

    baseline = _analyze_scattered(smallest)
    for count in larger_counts:
        what = f"`analyze` of {count:,} scattered dipoles"
        yield usage_row(what, _analyze_scattered(count), f"of {smallest}", baseline)


def rows() -> Iterator[Row]:
    """Yield the rows for agreement, and then those for speed."""
    if not shutil.which("nec2c"):
        raise SystemExit("error: this benchmark needs nec2c")
    for case in CASES:
        design = adsrepo.design(**case.options)
        analysis = adsrepo.analyze(design, coupling=f"dipole:{case.load_ohms}", solver="nec")
        yield _agreement_row(case.label, analysis)
    refined = adsrepo.design(
        199, 99, coupling="dipole:50", refine=True, scan_range=0, time=REFINING_SECONDS, solver="nec"
    )
    yield _agreement_row(f"99 of 199, refined with coupling for {REFINING_SECONDS} s", refined)
    yield from _speed_rows()
