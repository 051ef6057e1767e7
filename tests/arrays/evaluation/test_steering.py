"""Figures that hold when the beam steers and the frequency moves."""

import shlex
from pathlib import Path

import numpy as np
import plain
import pytest
import referee

import adsrepo
from adsrepo import limits
from adsrepo.arrays.evaluation import steering, worst_case
from adsrepo.arrays.evaluation.criteria.first_null import FirstNull
from adsrepo.arrays.evaluation.sweep import Sweep
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Subarray
from adsrepo.arrays.physics.conditions import Case, beam_of
from adsrepo.arrays.physics.elements.patch import Patch

LINE = "1000010000101110011101101001111011011100000111011010001011101000"
BLIND, TUNED = (plain.FIXTURES / "cases" / name for name in ("blind_at_22.csv", "three_frequencies.csv"))


def first(source=LINE, **options):
    return adsrepo.analyze(source, **options).subarrays[0]


@pytest.mark.parametrize("entries", [0, 2**23], ids=["transform", "table"])
@pytest.mark.parametrize("box", [(9, 0), (7, 0, 0.7), (3, 4), (3, 3, 0.8)])
def test_a_sweep_estimates_what_the_exact_pattern_has(monkeypatch, box, entries):
    monkeypatch.setattr("adsrepo.arrays.evaluation.sweep._MOST_ENTRIES", entries)
    rng = np.random.default_rng(len(box))
    antenna = Subarray(Layout(rng.uniform(0, 1, (30, len(box))) * box, np.ones(30)), Patch())
    scans = [(rng.uniform(-50, 50), rng.uniform(0, 180) * bool(box[1])) for _ in range(12)]
    sweep, beams = Sweep(antenna, worst_case.OVERSAMPLING), np.array(list(map(beam_of, scans)))
    exact = [worst_case.pattern_in(antenna, Case(scan)) for scan in scans]
    levels = [plain.db(pattern.highest_sidelobe()) for pattern in exact]
    assert 10 * np.log10(sweep.levels(beams, FirstNull())) == pytest.approx(levels, abs=0.06)
    offsets = 10 * np.log10(sweep.dilutions(beams)) + [pattern.directivity_dbi() for pattern in exact]
    assert (np.ptp(offsets) if len(box) > 2 else abs(offsets).max()) < 0.1  # with heights, up to a factor
    assert sweep.widths_deg(beams) == pytest.approx([pattern.hpbw_deg for pattern in exact], rel=0.05)


@pytest.mark.parametrize("sides", [(2000,), (6, 7)])
def test_the_closed_form_has_the_directivity_of_every_beam(sides):
    rng = np.random.default_rng(0)
    weights, scans = rng.random(np.prod(sides)), rng.uniform(-60, 60, (5, 2)) * [1, len(sides) - 1]
    each = [plain.Setting(plain.Shape(*sides), (0.7, 0.55), tuple(scan)).pattern(weights) for scan in scans]
    dilutions = each[0].dilutions(np.array([pattern.beam for pattern in each]))
    assert -10 * np.log10(dilutions) == pytest.approx(
        [pattern.directivity_dbi() for pattern in each], abs=1e-3
    )


def test_a_blind_spot_a_files_frequencies_and_coarse_phases_are_found():
    case = first(element=BLIND, scan_range=60).worst_case
    assert (case.psl_db, abs(case.scan_deg[0])) == pytest.approx((-3.94, 22), abs=0.05)
    case = first(element=TUNED, frequency="10GHz", band="9GHz..11GHz").worst_case
    assert (case.psl_db, case.frequency_hz) == (pytest.approx(-8.04, abs=0.02), 11e9)
    array = adsrepo.design(31, phase_bits=2, scan_range=45, frequency="1GHz").subarrays[0]
    theirs = referee.Array(np.pad(array.positions_m, ((0, 0), (0, 1))), np.ones(15), True)
    levels = theirs.figures([(theta, 0) for theta in np.arange(-450, 451) / 10], 1e9, bits=2)[:, 0]
    there = theirs.figures([array.tolerance.scan_deg], 1e9, bits=2)[0, 0]
    assert levels.max() - 0.01 < array.tolerance.psl_db.median == pytest.approx(there, abs=0.01)
    assert array.tolerance.directivity_loss_db > 0.3


@pytest.mark.parametrize("more", [{}, {"element": "patch"}, {"phase_bits": 3}])
def test_each_trial_is_at_its_own_worst_beam(more):
    errors = {"phase_error": 15, "failures": 1, "trials": 3, "spacing": 0.55, **more}
    over = first(LINE[:32], scan_range=40, **errors).tolerance.psl_db
    each = [first(LINE[:32], scan=scan, **errors).tolerance.psl_db for scan in range(-40, 41, 5)]
    for name in ("median", "worst"):
        assert (
            -0.1
            < getattr(over, name) - max(getattr(one, name) for one in each)
            < (2 if "phase_bits" in more else 0.3)
        )


def test_a_patch_array_loses_its_directivity_and_widens_toward_the_edge():
    rows = np.ones((8, 8))
    case, broadside = first(rows, element="patch", scan_range=45).worst_case, first(rows, element="patch")
    edge = [first(rows, element="patch", scan=(45, azimuth)) for azimuth in (0, 45, 90)]
    assert case.directivity_dbi == pytest.approx(min(one.directivity_dbi for one in edge), abs=0.02)
    assert case.hpbw_deg == pytest.approx(max(one.hpbw_deg for one in edge), rel=0.005)
    assert case.directivity_dbi < broadside.directivity_dbi - 1


@pytest.mark.parametrize("more", [{}, {"element": "patch"}])
def test_a_design_for_a_fixed_beam_says_what_steering_does(cli, more):
    flags = [word for name, value in more.items() for word in (f"--{name}", value)]
    run = cli(
        "design",
        "12x12",
        "--k",
        70,
        "--refine",
        "--generations",
        2,
        "--scan-range",
        0,
        "-o",
        "a.json",
        *flags,
    )
    array = first("a.json")
    steered, level = array.steered, array.psl_db.first_null
    assert f"reaches {steered.psl_db:.2f} dB within 45°, so give --scan-range 45" in " ".join(run.out.split())
    assert steered.psl_db == pytest.approx(first("a.json", scan_range=45).worst_case.psl_db, abs=0.05)
    held, lost = (
        first("a.json", scan_range=most).worst_case.psl_db
        for most in (steered.holds_to_deg, 1.1 * steered.holds_to_deg + 0.2)
    )
    assert held - 0.1 < level + 1 < lost
    adsrepo.save(adsrepo.analyze("a.json"), "a.html")
    assert "PSL within 45°" in Path("a.html").read_text()


def test_a_steerable_design_has_no_such_figure_and_a_set_loses_nothing(cli, web):
    run = cli("design", "9x9", "--scan-range", 45, "--refine", "--generations", 1, "--json")
    assert (run.json["subarrays"][0]["steered"], "fixed" in run.err + str(run.json["notes"])) == (None, False)
    design = adsrepo.design(109, k=27)
    assert design.to_dict()["subarrays"][0]["steered"] == {
        "range_deg": 45,
        "psl_db": pytest.approx(-11.4, abs=0.01),
        "holds_to_deg": 45,
    }
    assert design.notes == ()
    assert "PSL within 45°" in web.get("/design?shape=109&k=27").text
    assert 'name="scan_range" value="45"' in web.get("/design").text


def test_phases_of_its_own_are_steered_about_broadside():
    x = np.flatnonzero(np.array(list(LINE), int)) / 2
    tilted = first({"x_wl": x, "phase_deg": -360 * 0.8 * x})
    assert tilted.steered.psl_db == pytest.approx(first().steered.psl_db, abs=0.02)


def test_where_the_figure_cannot_be_given_a_note_says_why(monkeypatch):
    monkeypatch.setattr(limits, "PATTERN_SAMPLES", 1000)
    monkeypatch.setattr(steering, "_WORK", 1e5)
    for array, cause in (
        (adsrepo.analyze("1" * 150), "too large"),
        (adsrepo.analyze("1" * 9, element="patch"), "too large"),
        (adsrepo.analyze("1" * 4, element_cos=100), "radiates nothing 45°"),
    ):
        assert (array.subarrays[0].steered, cause in " ".join(array.notes)) == (None, True)


def test_dipoles_need_room_only_at_their_own_frequency():
    rows = np.ones((2, 3))
    assert first(rows, band="9GHz..11GHz", coupling="dipole").worst_case.psl_db < 0
    with pytest.raises(adsrepo.InputError, match=r"\(0, 0\) and \(0, 0.45\) touch"):
        first(rows, band="9GHz..11GHz", coupling="dipole", spacing=0.45)


def test_a_matched_line_on_every_port_changes_nothing_once_it_is_taken_off(cli):
    matrix = np.random.default_rng(0).normal(0, 0.08, (7, 7, 2)) @ [1, 1j]
    for name, degrees in (("near", 0), ("far", 70)):
        rows = ["# GHz S RI R 50"]
        for f in (8, 12):
            seen = matrix * np.exp(-2j * np.radians(degrees) * f / 10)
            rows += [
                f"{f} " * (i == 0) + " ".join(f"{s.real} {s.imag}" for s in row) for i, row in enumerate(seen)
            ]
        Path(f"{name}.s7p").write_text("\n".join(rows) + "\n")
    near, far = (
        first("1101011", frequency="10GHz", coupling=f"{name}.s7p").psl_db.first_null
        for name in ("near", "far")
    )
    assert abs(near - far) > 0.2
    made = adsrepo.design(
        from_="1101011", variants="none", frequency="10GHz", coupling="far.s7p", deembed="70deg"
    )
    for name in ("a.json", "a.csv", "a.mat"):
        adsrepo.save(made, name)
        assert first(name).psl_db.first_null == pytest.approx(near, abs=1e-6)
    elsewhere = first("a.json", frequency="11GHz", coupling="near.s7p").psl_db.first_null
    assert first("a.json", frequency="11GHz").psl_db.first_null == pytest.approx(elsewhere, abs=1e-6)
    assert "its ports behind 70° of line" in " ".join(cli(*shlex.split(made.command)[1:]).out.split())
    out = " ".join(
        cli(
            "analyze", "1101011", "--frequency", "10GHz", "--coupling", "near.s7p", "--element", BLIND
        ).out.split()
    )
    assert "ports taken to be at the elements" in out and "counts that twice" in out
    assert "ports of a Touchstone file" in cli("design", 7, "--coupling", "dipole", "--deembed", 10).err


def test_a_small_plane_has_its_worst_frequency_found_inside_the_band():
    options = {"coupling": "dipole:10", "frequency": "10GHz", "interleave": True}
    made = adsrepo.design("5x5", k=13, band="9.6GHz..10.2GHz", **options)
    there = adsrepo.analyze(made, band="9.8GHz..9.8001GHz", frequency="9.8GHz")
    for part, at in zip(made.subarrays, there.subarrays, strict=True):
        assert part.worst_case.psl_db > at.psl_db.first_null - 0.02


def test_a_lobe_that_only_a_slight_dip_parts_from_the_beam_counts():
    rows = np.array([[0, 1, 0, 0], [1, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 0]])
    array = first(rows, element="patch", scan=(39, 100), frequency="1GHz")
    theirs = referee.Array(np.pad(array.positions_m, ((0, 0), (0, 1))), np.ones(10), False, referee.patch)
    assert array.psl_db.first_null == pytest.approx(theirs.figures([(39, 100)], 1e9)[0, 0], abs=0.01)


def test_a_beam_that_a_dip_splits_is_worst_where_its_halves_change_places():
    def element(u, v, w, hertz):
        return abs(w) * (1 - 0.9 * np.exp(-(((np.degrees(np.arccos(w)) - 31) / 12) ** 2))) + 0.02

    rows = [f"{theta},{10 * np.log10(element(*referee.directions(theta, 0), 0))}" for theta in range(91)]
    Path("dip.csv").write_text("\n".join(["theta,gain_db", *rows]))
    array = first("110111", element="dip.csv", scan_range=40, frequency="1GHz")
    theirs = referee.Array(np.pad(array.positions_m, ((0, 0), (0, 1))), np.ones(5), True, element)
    levels = theirs.figures([(theta, 0) for theta in np.arange(2800, 3400) / 100], 1e9)[:, 0]
    assert 0 < array.worst_case.psl_db == pytest.approx(levels.max(), abs=0.03)


def test_the_ridge_of_a_fan_beam_does_not_hide_the_worst_case():
    rows = "x,y,amplitude\n-0.5,-0.5,0.83015608\n0,-0.5,1\n0.5,-0.5,0.83015608\n1,0,0.68497846"
    given = {"element": "patch", "frequency": "10GHz", "unit": "wavelengths"}
    (part,) = adsrepo.analyze(rows, scan_range=25, band="9.6GHz..10.2GHz", **given).subarrays
    assert part.worst_case.psl_db == pytest.approx(-4.616, abs=0.01)
