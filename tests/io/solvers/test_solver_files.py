"""The files for solvers, read without our own reader and, where possible, by other people's programs."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import adsrepo
from adsrepo import plots

pytestmark = pytest.mark.filterwarnings("ignore::adsrepo.runtime.progress.OmissionWarning")

SPEED_OF_LIGHT = 299_792_458.0
WAVELENGTH_M = SPEED_OF_LIGHT / 10e9
DESIGNS = {
    "line": {"shape": 23, "scan": 25, "taper": "taylor:25"},
    "plane": {"shape": "5x7", "k": 17, "scan": (30, 60), "spacing": (0.5, 0.45)},
    "pair": {"shape": 19, "interleave": True, "scan": -20, "element_cos": 1},
}


@cache
def design_named(name):
    return adsrepo.design(frequency="10GHz", **DESIGNS[name])


@pytest.fixture(params=DESIGNS)
def design(request):
    return design_named(request.param)


def saved_lines(array, name, **options):
    adsrepo.save(array, name, **options)
    return Path(name).read_text().splitlines()


def numbers_in(lines):
    """Return a row of numbers for each line, without the units mm and deg."""
    return np.array([re.sub("mm|deg|,", " ", line).split() for line in lines], float)


def assert_table_has_the_last_subarray(table, design):
    """Check rows of x, y and z in metres, amplitude, and phase in degrees against a design."""
    subarray = design.subarrays[-1]
    x, y, z, amplitudes, phases_deg = table[table[:, 3] > 0].T
    slots = np.column_stack([x, y])[:, : len(design.shape)] / WAVELENGTH_M / design.spacing
    assert slots.ravel() == pytest.approx(subarray.elements.ravel())
    assert not z.any()
    assert amplitudes == pytest.approx(subarray.weights)
    theta, azimuth = np.radians(design.scan_deg)
    path_phases = 2 * np.pi / WAVELENGTH_M * np.sin(theta) * (x * np.cos(azimuth) + y * np.sin(azimuth))
    assert np.exp(1j * (path_phases + np.radians(phases_deg))) == pytest.approx(np.ones(len(x)))


def test_hfss_gets_the_count_the_positions_and_the_steering(design):
    count, *rows = saved_lines(design, "a.hfss", subarray=len(design.subarrays))
    assert int(count) == len(rows) == sum(subarray.k for subarray in design.subarrays)
    assert re.fullmatch(r"\S+mm \S+mm 0mm \S+ \S+deg", rows[0])
    assert_table_has_the_last_subarray(numbers_in(rows) * [1e-3, 1e-3, 1, 1, 1], design)


def test_cst_gets_the_frequency_the_positions_and_the_steering(design):
    lines = saved_lines(design, "a.cst", subarray=len(design.subarrays))
    assert lines[:2] == ["# unit: meters", "# design frequency: 10000000000 Hz"]
    assert_table_has_the_last_subarray(numbers_in(lines[3:])[:, 1:6], design)


def test_feko_gets_the_positions_and_the_steering(design):
    lines = saved_lines(design, "a.feko", subarray=len(design.subarrays))
    assert_table_has_the_last_subarray(numbers_in(lines), design)


def test_matlab_gets_the_positions_and_the_steering(design):
    lines = saved_lines(design, "a.m", subarray=len(design.subarrays))
    rows = lines[lines.index("elements = [") + 1 : lines.index("];")]
    assert_table_has_the_last_subarray(numbers_in(rows)[:, [1, 2, 0, 3, 4]], design)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_nec2c_runs_the_deck_and_finds_the_beam(design):
    assert max(len(card) for card in saved_lines(design, "a.nec")) <= 80
    subprocess.run(["nec2c", "-ia.nec", "-oa.out"], check=True, timeout=100)
    output = Path("a.out").read_text()

    input_table = output.split("ANTENNA INPUT")[1].split("CURRENTS")[0]
    sources = re.findall(r"(?m)^\s+\d+\s+\d+\s+(\S+E\S+)\s+(\S+E\S+)", input_table)
    volts = np.array(sources, float) @ [1, 1j]
    subarray = design.subarrays[0]
    assert volts == pytest.approx(subarray.weights * np.exp(1j * np.radians(subarray.phases_deg)), abs=1e-3)

    pattern_table = output.split("RADIATION PATTERNS")[1]
    rows = re.findall(r"(?m)^\s+(-?\d+\.\d\d)\s+(\d+\.\d\d)\s+\S+\s+\S+\s+(-?\d+\.\d\d)", pattern_table)
    thetas_deg, azimuths_deg, gains_db = np.array(rows, float).T
    peak = gains_db.argmax()
    assert thetas_deg[peak] == pytest.approx(design.scan_deg[0], abs=1.5 if len(design.shape) == 1 else 5)
    assert azimuths_deg[peak] == pytest.approx(design.scan_deg[1], abs=8)


def test_phased_array_modeling_gives_our_pattern_back(design):
    phased_array = pytest.importorskip("phased_array")
    adsrepo.save(design, "a.npz")
    table = np.load("a.npz")
    is_first = table["subarray"] == 1
    x = table["x_m"][is_first]
    y = table["y_m"][is_first] if "y_m" in table else np.zeros_like(x)
    weights = (table["amplitude"] * np.exp(1j * np.radians(table["phase_deg"])))[is_first]

    curve = plots.pattern(design, ax=Figure().add_subplot()).lines[0].get_xydata()
    u, our_db = curve[np.isfinite(curve[:, 1])].T
    v = np.sin(np.radians(design.scan_deg[0])) * np.sin(np.radians(design.scan_deg[1]))
    theta = np.arcsin(np.minimum(1, np.hypot(u, v)))
    wavenumber = 2 * np.pi / WAVELENGTH_M
    field = phased_array.array_factor_vectorized(theta, np.arctan2(v, u), x, y, weights, wavenumber)
    their_db = 20 * np.log10(abs(field) * np.cos(theta) ** design.subarrays[0].element_cos + 1e-15)
    is_high = our_db > -40
    assert (their_db - their_db.max())[is_high] == pytest.approx((our_db - our_db.max())[is_high], abs=0.01)


def test_cst_numbers_its_elements_from_one_and_turns_none():
    lines = saved_lines(adsrepo.analyze("{0,1,3} mod 7", frequency="2kHz", wave_speed=343), "a.tsv")
    table = np.loadtxt("a.tsv")
    assert table[:, 0].tolist() == [1, 2, 3]
    assert table[:, 6:].tolist() == [[0, 0, 0]] * 3
    hertz = float(re.search(r"frequency: (\S+) Hz", lines[1])[1])
    assert hertz == pytest.approx(SPEED_OF_LIGHT / (343 / 2000))


def test_an_empty_file_is_no_cst_project():
    Path("a.cst").touch()
    assert saved_lines(design_named("pair"), "a.cst")[0].startswith("# unit")


def test_a_cst_table_is_replaced_but_a_cst_project_never_is(cli):
    command = ["design", 7, "--frequency", "1GHz", "-o", "a.cst"]
    for _ in range(2):
        run = cli(*command)
        assert run.code == 0
        assert ".tsv" in run.err
    assert Path("a.cst").read_text().startswith("# unit")

    project = b"DE\x03\x04 a project"
    Path("a.cst").write_bytes(project)
    run = cli(*command)
    assert run.code == 2
    assert "a.tsv" in run.err
    assert Path("a.cst").read_bytes() == project


def test_saving_for_feko_names_the_unit_to_set(cli):
    assert "unit to metres" in cli("design", 7, "--frequency", "1GHz", "-o", "a.feko").err


@pytest.mark.parametrize("name", ["a.hfss", "a.tsv", "a.feko", "a.m"])
def test_a_file_in_metres_needs_a_frequency(name):
    with pytest.raises(adsrepo.InputError, match="add `frequency`"):
        adsrepo.save(adsrepo.analyze("{0,1,3} mod 7"), name)
