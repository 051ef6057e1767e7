"""`analyze` with an embedded pattern for each element, beside NumPy merely loading the patterns' files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import adsrepo
from benchmarks.measure import Row, run_command, run_python, usage_row

SHAPE = "24x24"
ELEMENT_COUNT = 256

_FFD_HEADER = "0 180 91\n-180 180 181\nFrequencies 1\nFrequency 1e10"
"""HFSS's header for θ and φ in steps of 2°, at 10 GHz."""
_LOAD_FILES = "import glob, numpy; [numpy.loadtxt(name, skiprows=4) for name in glob.glob('*.ffd')]"


def _write_embedded_patterns(positions_m: NDArray) -> None:
    """Write HFSS's table of elements, and for each element a patch's far field with a ripple of its own."""
    theta, phi = np.radians(np.mgrid[0:181:2, -180:181:2].reshape(2, -1))
    polarisation = np.column_stack([np.cos(phi), -np.sin(phi) * np.cos(theta)])
    patch_field = (1.1 + np.cos(theta))[:, None] * polarisation
    directions = np.sin(theta) * np.array([np.cos(phi), np.sin(phi)])
    rng = np.random.default_rng(0)
    table = ["Source Name File Name X Y Z"]
    for number, (x, y) in enumerate(positions_m):
        ripple_phases = rng.normal(0, 3, 2) @ directions + rng.uniform(0, 6.3)
        field = patch_field * (1 + 0.2 * np.exp(1j * ripple_phases))[:, None]
        # Viewed as floats, a row holds the real and imaginary parts of the θ and φ components.
        np.savetxt(f"e_{number}.ffd", field.view(float), "%.15e", header=_FFD_HEADER, comments="")
        table.append(f"A[{number}]:1 e_{number} {x} {y} 0")
    Path("table.txt").write_text("\n".join(table))


def rows() -> Iterator[Row]:
    """Yield a row for one beam, and a row for a scan range."""
    design = adsrepo.design(SHAPE, k=ELEMENT_COUNT, frequency="10GHz")
    adsrepo.save(design, "design.json")
    _write_embedded_patterns(np.asarray(design.subarrays[0].positions_m))
    run_command("analyze 0110100 --element patch --scan-range 20")  # This compiles the kernels.
    loading = run_python("-c", _LOAD_FILES)
    for steering in ("--scan 30", "--scan-range 45"):
        usage = run_command(f"analyze design.json --element table.txt {steering}")
        what = f"{ELEMENT_COUNT} embedded patterns at 2°, `{steering}`"
        yield usage_row(what, usage, "`numpy.loadtxt`", loading)
