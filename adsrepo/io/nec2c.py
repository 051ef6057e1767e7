"""A second opinion from nec2c, which solves for the currents along every wire."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import interpolate, ndimage

from adsrepo import limits
from adsrepo.arrays.physics.conditions import OperatingConditions, angle_deg
from adsrepo.arrays.physics.coupling.dipoles import check_apart
from adsrepo.arrays.physics.elements.table import Table
from adsrepo.arrays.physics.patterns import shoulder
from adsrepo.arrays.results.analysis import Analysis, model_of
from adsrepo.arrays.results.checks import SolverFigures
from adsrepo.errors import InputError
from adsrepo.io.far_fields import nec_output
from adsrepo.io.writers import nec
from adsrepo.io.writers.excitation import Excitation
from adsrepo.runtime import progress
from adsrepo.vectors import Floats

_RAYS = 360
_FINER = 12


def program(elements: int) -> str:
    """Where nec2c is; an error if it cannot be run on so many."""
    if elements > limits.SOLVER_ELEMENTS:
        raise InputError(
            f"{elements:,} elements are past the limit of {limits.SOLVER_ELEMENTS} for --solver; write the "
            "deck with -o FILE.nec"
        )
    if not (found := shutil.which("nec2c")):
        raise InputError(
            "--solver nec needs nec2c, which is not installed: apt install nec2c, or brew install nec2c"
        )
    return str(Path(found).absolute())


def _run(array: Analysis, subarray: int) -> str:
    command = [program(sum(part.k for part in array.subarrays)), "-iarray.nec", "-oarray.out"]
    check_apart(Excitation.of(array, subarray).places)
    progress.note("Running nec2c.")
    with tempfile.TemporaryDirectory() as folder:  # it takes only short names, so it runs in there
        Path(folder, "array.nec").write_bytes(nec.render(array, subarray, directive=True))
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=limits.SOLVER_SECONDS,
            )
            if not done.returncode:
                return Path(folder, "array.out").read_text("latin-1")
        except subprocess.TimeoutExpired:
            raise InputError(
                f"nec2c did not finish within {limits.SOLVER_SECONDS} s; try fewer elements"
            ) from None
        except OSError as error:
            raise InputError(f"nec2c could not be run, or wrote nothing: {error.strerror}") from None
    said = (done.stderr + done.stdout).decode(errors="replace").strip().splitlines()
    raise InputError(f"nec2c failed with status {done.returncode}: {(said or ['no message'])[0][:100]}")


def _ends(places: Floats, powers: Floats, beam: int) -> list[float] | None:
    """Where a cut first falls to half of the beam's power, on each side."""
    found = []
    for side in (slice(beam, None, -1), slice(beam, None)):
        if not (below := np.flatnonzero(powers[side] <= powers[beam] / 2)).size:
            return None
        pair = [below[0], below[0] - 1]
        found.append(float(np.interp(powers[beam] / 2, powers[side][pair], places[side][pair])))
    return found


def _beam_among(heights: Floats, distances: Floats, *, is_phased: bool) -> int:
    """The highest peak; or, for a steered array, the nearest of those within 6 dB of it."""
    return int(
        heights.argmax() if is_phased else np.where(heights > heights.max() / 4, distances, np.inf).argmin()
    )


def _summits(powers: Floats, reach: int) -> tuple[np.ndarray, ...]:
    """Gains are printed to 0.01 dB, so a peak must be the highest over some distance."""
    tops = (powers == ndimage.maximum_filter(powers, 2 * reach + 1, mode="constant")) & (powers > 0)
    labels, count = ndimage.label(ndimage.binary_dilation(tops, iterations=reach))
    return tuple(np.array(ndimage.maximum_position(powers, labels, range(1, count + 1))).T)


def _shoulders(radii: Floats, powers: Floats) -> Floats:
    """Return the highest power outside the main lobe on each ray from the beam that has such a direction."""
    peak = powers[0, 0]
    levels = shoulder.along_rays(radii, np.maximum(powers / peak, 0), 0.0)[0]
    return np.asarray(peak * levels[levels > 0])


def _of_a_line(
    power: Floats, thetas: Floats, duty: OperatingConditions, size: float, *, is_phased: bool
) -> tuple:
    sines = np.linspace(-1, 1, 2 * _FINER * int(8 * size + 20) + 1)
    powers = interpolate.CubicSpline(thetas, power)(np.degrees(np.arcsin(sines)))
    (peaks,) = _summits(powers, 2 * _FINER)
    beam = _beam_among(
        powers[peaks], abs(sines[peaks] - np.sin(np.radians(duty.scan_deg[0]))), is_phased=is_phased
    )
    ends = _ends(sines, powers, peaks[beam])
    top = peaks[beam]
    lobes = np.delete(powers[peaks], beam)
    for side in (powers[top:], powers[top::-1]):
        lobes = np.append(lobes, _shoulders(np.arange(len(side), dtype=float)[None], side[None]))
    return powers[top], lobes, ends and angle_deg((ends[0], 0), (ends[1], 0))


def _of_a_plane(table: Table, duty: OperatingConditions, size: float, *, is_phased: bool) -> tuple:
    axis = np.linspace(-1, 1, 2 * min(1000, int(24 * size + 100)) + 1)
    u, v = np.meshgrid(axis, axis, indexing="ij")
    beyond = np.maximum(1, np.hypot(u, v))  # the samples just outside stand for the rim
    powers = table.power(u / beyond, v / beyond) * (beyond < 1 + axis[1] - axis[0])
    rows, columns = _summits(powers, 6)
    distances = np.hypot(axis[rows] - duty.beam[0], axis[columns] - duty.beam[1])
    beam = _beam_among(powers[rows, columns], distances, is_phased=is_phased)
    i, j = rows[beam], columns[beam]
    along_u, along_v = (
        _ends(axis, np.where(cut > 0, cut, np.inf), at) for cut, at in ((powers[:, j], i), (powers[i], j))
    )
    width = None
    if along_u and along_v:
        width = max(angle_deg(*((x, axis[j]) for x in along_u)), angle_deg(*((axis[i], y) for y in along_v)))
    turns = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)[:, None]
    radii = np.tile(axis + 1, (_RAYS, 1))
    on_rays = table.power(axis[i] + radii * np.cos(turns), axis[j] + radii * np.sin(turns))
    lobes = np.append(np.delete(powers[rows, columns], beam), _shoulders(radii, on_rays))
    return powers[i, j], lobes, width


def figures(array: Analysis, subarray: int) -> SolverFigures:
    (antenna, duty), (thetas, phis) = model_of(array.subarrays[subarray]), nec.angles(array, subarray)
    output, layout = _run(array, subarray), antenna.layout
    try:
        power = next(nec_output.read(output)).power
    except InputError as error:
        raise InputError(f"the output of nec2c cannot be used: {error}") from None
    if len(power) != len(thetas) * len(phis):
        raise InputError("nec2c gave no whole pattern for this array")
    size = float(np.hypot(*np.ptp(layout.positions[:, :2], axis=0)))
    if layout.is_line:
        peak, lobes, width = _of_a_line(power / power.max(), thetas, duty, size, is_phased=layout.is_phased)
    else:
        table = Table("nec2c", power.reshape(len(phis), -1).T / power.max(), thetas[1], 0.0)
        peak, lobes, width = _of_a_plane(table, duty, size, is_phased=layout.is_phased)
    level = round(float(10 * np.log10(lobes.max() / peak)), 2) if len(lobes) else None
    return SolverFigures(
        "nec2c", level, width and float(f"{width:.4g}"), round(float(10 * np.log10(peak * power.max())), 2)
    )
