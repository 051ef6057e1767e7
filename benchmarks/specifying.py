"""Designs to a specification, each beside the figure of a rough prototype or of a public layout.

Every figure is measured here by plain sums over the positions, with nothing of adsrepo's.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize
from scipy.spatial import KDTree

from benchmarks.measure import Row, command

FREE = "--free-positions"
CASES = [
    ("200 --k 140 --null 20..23:-45", 30, "a prototype", -20.4),
    ("32x32 --k 128 --min-gap 1 --scan-range 45 --refine", 30, "a prototype", -15.6),
    ("32x32 --k 512 --tile 2x2 --scan-range 45 --refine", 30, "a prototype, at 1.34", -23.5),
    (f"--aperture circle:25 --k 1000 {FREE} --max-broadening 1.16 --scan-range 0", 120, "ArtOreh's", -37.0),
    (f"--aperture circle:11 --k 200 {FREE} --scan-range 0", 60, "ArtOreh's", -33.2),
    (
        f"--aperture circle:28 --k 255 {FREE} --min-gap 1.29 --scan-range 89 --max-broadening 1.1",
        120,
        "the LWA1 station",
        -16.6,
    ),
    (f"--aperture circle:100 --k 10000 {FREE} --scan-range 45", 120, "12,580 on the lattice", -39.93),
]


def psl_db(places: NDArray, reach: float) -> float:
    """The highest local maximum but the beam within `reach`, or the rim. Half the plane will do."""
    sizes = np.ptp(places, axis=0)
    fineness = 60 if not sizes[1] else 24 if sizes[0] * reach < 30 else 12 if sizes[0] < 50 else 7
    step = 1 / (fineness * sizes.max())
    us = step * np.arange(-int(reach / step), int(reach / step) + 1)
    vs = us[len(us) // 2 - 1 :] if sizes[1] else np.zeros(1)
    down, across = (
        np.exp(2j * np.pi * np.outer(a, b)).astype(np.complex64)
        for a, b in zip((us, vs), places.T, strict=True)
    )
    radii = np.hypot(us[:, None], vs)
    field = abs(down @ across.T) * (radii <= reach)
    peaks = (field == ndimage.maximum_filter(field, 3)) & (radii > 0) & (vs >= 0)
    turns = np.arange(0, np.pi, step / reach if sizes[1] else 9)
    rim = reach * np.column_stack([np.cos(turns), np.sin(turns)])
    on_rim = max(
        abs(np.exp(2j * np.pi * part @ places.T).sum(axis=1)).max()
        for part in np.array_split(rim, 1 + len(rim) // 500)
    )
    return float(20 * np.log10(max(field[peaks].max(), on_rim) / len(places)))


def half_widths(places: NDArray) -> NDArray:
    def along(azimuth: float) -> float:
        phases = 2 * np.pi * places @ [np.cos(azimuth), np.sin(azimuth)]
        return float(
            optimize.brentq(lambda s: abs(np.exp(1j * s * phases).mean()) ** 2 - 0.5, 0, 1.3 / phases.std())
        )

    return np.arcsin([along(azimuth) for azimuth in np.arange(60 if places[:, 1].any() else 1) * np.pi / 60])


def _filled(options: str) -> NDArray:
    """At half a wavelength."""
    first, second, *_ = options.split()
    if first != "--aperture":
        return np.argwhere(np.ones([*map(int, first.split("x")), 1][:2])) / 2
    radius = int(second.partition(":")[2]) / 2
    grid = (np.argwhere(np.ones((int(4 * radius),) * 2)) + 0.5) / 2 - radius
    return np.asarray(grid[np.hypot(*grid.T) <= radius])


def rows() -> Iterator[Row]:
    for options in (f"9x9 --k 30 {FREE}", "14x14 --k 30 --min-gap 1 --null 40..42:-20"):
        command(f"design {options} --generations 2", (0, 1))  # compiles the kernels
    for options, seconds, name, theirs in CASES:
        usage = command(f"design {options} --time {seconds} -o specified.json")
        design = json.loads(Path("specified.json").read_text())
        part, reach = design["subarrays"][0], 1 + np.sin(np.radians(design["scan_range_deg"] or 0))
        places = np.array(part["positions_wavelengths"])
        level, reported = (
            psl_db(places, reach),
            (part["worst_case"] or {}).get("psl_db", part["psl_db"]["first_null"]),
        )
        gap = KDTree(places).query(places, 2)[0][:, 1].min()
        if not -0.25 < level - reported < 0.02 or gap < (design["requirements"].get("min_gap", 0.5)) - 1e-7:
            raise RuntimeError(
                f"{options} reports {reported:.2f} dB, and has {level:.2f} dB and a gap of {gap}"
            )
        said = f"{reported:.2f} dB at {(half_widths(places) / half_widths(_filled(options))).max():.3f}"
        if part["nulls"]:
            sines = np.sin(np.radians(np.linspace(20, 23, 3000)))
            null = abs(np.exp(2j * np.pi * np.outer(sines, places[:, 0])).mean(axis=1)).max()
            said += f", the null at {20 * np.log10(null):.2f} dB"
        if part["steered"] and part["steered"]["holds_to_deg"] < 45:
            said += f"; {part['steered']['psl_db']:.1f} dB within 45°"
        yield Row(
            f"`{options} --time {seconds}`",
            f"{said}; {usage}",
            f"{name}: {theirs:g} dB",
            f"{reported - theirs:+.2f} dB",
        )
