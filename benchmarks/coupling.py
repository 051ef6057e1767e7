"""Coupled dipoles beside nec2c: how well the figures agree, and how long they take."""

import shutil
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import adsrepo
from benchmarks.measure import Row, command, faster, seconds

REFINED = {"refine": True, "generations": 3, "scan_range": 0}
CASES: dict[str, tuple[dict[str, Any], int]] = {
    "27 of 109": ({"shape": 109, "k": 27}, 50),
    "27 of 109, 0 Ω": ({"shape": 109, "k": 27}, 0),
    "99 of 199, refined without coupling": ({"shape": 199, "k": 99, **REFINED}, 50),
    "14 of 53, interleaved, at 25°": ({"shape": 53, "k": 14, "interleave": True, "scan": 25}, 50),
    "50 of 10x10, at 30° along the dipoles": ({"shape": "10x10", "k": 50, "scan": (30, 90)}, 50),
    "60 of 11x11, refined without coupling": ({"shape": "11x11", "k": 60, **REFINED}, 50),
    "100 of 14x14, refined with coupling": (
        {"shape": "14x14", "k": 100, "coupling": "dipole", **REFINED},
        50,
    ),
    "`hexagon:6`, triangular, refined without": (
        {"aperture": "hexagon:6", "lattice": "triangular", **REFINED},
        50,
    ),
}


def _beside_nec(what: str, array: adsrepo.Analysis) -> Row:
    own = array.subarrays[0]
    assert own.ideal and own.solver and own.solver.psl_db and own.psl_db.first_null
    ours = f"{own.psl_db.first_null:.2f} dB (ideal {own.ideal.psl_db.first_null:.2f})"
    return Row(
        what,
        ours,
        f"nec2c: {own.solver.psl_db:.2f} dB",
        f"{own.psl_db.first_null - own.solver.psl_db:+.2f} dB",
    )


def rows() -> Iterator[Row]:
    if not shutil.which("nec2c"):
        raise SystemExit("error: this benchmark needs nec2c")
    for what, (options, ohms) in CASES.items():
        yield _beside_nec(
            what, adsrepo.analyze(adsrepo.design(**options), coupling=f"dipole:{ohms}", solver="nec")
        )
    refined = adsrepo.design(199, 99, coupling="dipole:50", refine=True, scan_range=0, time=60, solver="nec")
    yield _beside_nec("99 of 199, refined with coupling for 60 s", refined)
    rng = np.random.default_rng(0)
    for count, side in ((200, 20), (2000, 63), (4000, 90)):
        slots = rng.choice(side**2, count, replace=False)
        np.savetxt(
            f"{count}.txt", 0.6 * np.column_stack(np.divmod(slots, side)) + rng.uniform(0, 0.1, (count, 2))
        )
    analyze = partial(adsrepo.analyze, "200.txt", unit="wavelengths", coupling="dipole")
    ours = seconds(analyze)
    yield faster(
        "200 scattered dipoles, with what steering does",
        ours,
        "nec2c",
        seconds(partial(analyze, solver="nec")) - ours,
    )
    small, *larger = (
        command(f"analyze {n}.txt --unit wavelengths --coupling dipole") for n in (200, 2000, 4000)
    )
    for count, usage in zip((2000, 4000), larger, strict=True):
        yield usage.beside(f"`analyze` of {count:,} scattered dipoles", "of 200", small)
