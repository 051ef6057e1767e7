"""The evaluator's figures for one beam, against plain arithmetic, in cases where a slip would show."""

import shlex
from pathlib import Path

import numpy as np
import plain
import pytest
import referee

import adsrepo
from adsrepo.sets.shape import Shape

LINE = "1101011110001011"


def analyze_subarray(source, **options):
    return adsrepo.analyze(source, **options).subarrays[0]


def psl_db(source, **options):
    return analyze_subarray(source, **options).psl_db.first_null


def referee_of_patches(subarray):
    positions = np.pad(subarray.positions_m, ((0, 0), (0, 1)))
    return referee.Array(positions, np.ones(subarray.k), False, referee.patch)


def unwrapped_output(run):
    """Return a command's output with every run of white space as one space."""
    return " ".join(run.out.split())


def test_the_beam_points_where_the_scan_says():
    subarray = analyze_subarray(np.ones((4, 4)), scan=(30, 60))
    x, y = subarray.positions_wavelengths.T
    u0, v0 = 1 / 4, 3**0.5 / 4
    phases_at_beam = np.radians(subarray.phases_deg) + 2 * np.pi * (x * u0 + y * v0)
    assert np.exp(1j * phases_at_beam) == pytest.approx(np.ones(16))
    assert subarray.beam_deg == pytest.approx((30, 60), abs=1e-3)


def test_given_phases_are_reported_and_stay_when_the_taper_is_taken_off():
    x = np.array([0, 0.5, 1.3, 2, 2.6])
    phases_deg = np.array([0, 20, 70, 95, 150])
    subarray = analyze_subarray({"x_wl": x, "amplitude": [0.3, 1, 1, 0.8, 0.2], "phase_deg": phases_deg})
    assert subarray.phases_deg == pytest.approx(phases_deg)
    untapered = plain.DirectPattern(x[:, None], np.exp(1j * np.radians(phases_deg)), line_deg=0)
    assert subarray.untapered.psl_db.first_null == pytest.approx(untapered.psl_db, abs=0.01)
    assert subarray.untapered.hpbw_deg == pytest.approx(untapered.hpbw_deg, abs=0.01)


def test_steering_makes_up_for_heights():
    table = {"x_wl": [0, 0.6, 1.1, 2], "y_wl": [0, 1, 0.2, 0.7], "z_wl": [0, 0.4, 0.9, 0.1]}
    subarray = analyze_subarray(table, scan=(50, 20))
    turns_at_beam = subarray.positions_wavelengths @ referee.directions(50, 20) + subarray.phases_deg / 360
    assert np.exp(2j * np.pi * turns_at_beam) == pytest.approx(np.ones(4))


def test_a_plane_has_the_beamwidth_of_its_wider_cut():
    assert analyze_subarray(np.ones((4, 12))).hpbw_deg == pytest.approx(analyze_subarray("1111").hpbw_deg)


def test_a_filled_array_has_no_broadening_when_it_is_scanned():
    assert analyze_subarray("1" * 20, scan=50).broadening == pytest.approx(1)


def test_a_patch_array_has_the_directivity_of_a_one_sided_slot_pattern():
    subarray = analyze_subarray(np.ones((2, 3)), element="patch", frequency="1GHz", scan=(30, 20))
    expected_dbi = referee_of_patches(subarray).figures([(30, 20)], 1e9)[0, 1]
    assert subarray.directivity_dbi == pytest.approx(expected_dbi, abs=0.005)


def test_a_lobe_that_only_a_slight_dip_parts_from_the_beam_is_a_sidelobe():
    rows = np.array([[0, 1, 0, 0], [1, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 0]])
    subarray = analyze_subarray(rows, element="patch", scan=(39, 100), frequency="1GHz")
    expected_db = referee_of_patches(subarray).figures([(39, 100)], 1e9)[0, 0]
    assert subarray.psl_db.first_null == pytest.approx(expected_db, abs=0.01)


def test_a_triangular_lattice_has_six_grating_lobes_where_its_rows_put_them():
    design = adsrepo.design(aperture="hexagon:4.8", lattice="triangular", spacing=1.2, variants="none")
    row_spacing = 1.2 * 3**0.5 / 2
    sines = [np.hypot(lobe.u, lobe.v) for lobe in design.grating_lobes]
    assert sines == pytest.approx([1 / row_spacing] * 6)


def test_a_saved_rho_sets_the_main_lobe_of_the_envelope_rule():
    saved = adsrepo.analyze(LINE).to_dict()
    saved["subarrays"][0]["envelope_rho"] = 0.9
    _, expected_db, _ = plain.line_figures(np.array(list(LINE), float), plain.Setting(Shape(16)), 0.9)
    assert analyze_subarray(saved).psl_db.envelope == pytest.approx(expected_db, abs=0.01)


@pytest.fixture
def touchstone_files():
    """Write one random S matrix as near.s7p, and as far.s7p behind lines that are 70° long at 10 GHz."""
    matrix = np.random.default_rng(0).normal(0, 0.08, (7, 7, 2)) @ [1, 1j]
    for name, line_deg in (("near.s7p", 0), ("far.s7p", 70)):
        lines = ["# GHz S RI R 50"]
        for gigahertz in (8, 12):
            delayed = matrix * np.exp(-2j * np.radians(line_deg) * gigahertz / 10)
            rows = [" ".join(f"{entry.real} {entry.imag}" for entry in row) for row in delayed]
            lines.append(f"{gigahertz} " + "\n".join(rows))
        Path(name).write_text("\n".join(lines) + "\n")


@pytest.mark.filterwarnings("ignore:This format has no room")
def test_de_embedding_undoes_a_matched_line_on_every_port(cli, touchstone_files):
    near_db = psl_db("1101011", frequency="10GHz", coupling="near.s7p")
    assert abs(psl_db("1101011", frequency="10GHz", coupling="far.s7p") - near_db) > 0.2

    design = adsrepo.design(
        from_="1101011", variants="none", frequency="10GHz", coupling="far.s7p", deembed="70deg"
    )
    for name in ("a.json", "a.csv", "a.mat"):
        adsrepo.save(design, name)
        assert psl_db(name) == pytest.approx(near_db, abs=1e-6)
    near_at_11_ghz_db = psl_db("a.json", frequency="11GHz", coupling="near.s7p")
    assert psl_db("a.json", frequency="11GHz") == pytest.approx(near_at_11_ghz_db, abs=1e-6)
    assert "its ports behind 70° of line" in unwrapped_output(cli(*shlex.split(design.command)[1:]))


def test_notes_warn_of_the_reference_plane_and_of_coupling_that_is_counted_twice(cli, touchstone_files):
    element = plain.FIXTURES / "cases" / "blind_at_22.csv"
    run = cli("analyze", "1101011", "--frequency", "10GHz", "--coupling", "near.s7p", "--element", element)
    assert "ports taken to be at the elements" in unwrapped_output(run)
    assert "counts that twice" in unwrapped_output(run)


def test_de_embedding_is_refused_without_a_touchstone_file(cli):
    run = cli("design", 7, "--coupling", "dipole", "--deembed", 10)
    assert "--deembed" in run.err
    assert "Touchstone" in run.err
