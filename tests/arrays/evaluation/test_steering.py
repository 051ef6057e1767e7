"""The figure that says what steering does to an array that was judged for a fixed beam."""

from pathlib import Path

import numpy as np
import pytest

import adsrepo
from adsrepo import limits
from adsrepo.arrays.evaluation import steering

LINE = "1000010000101110011101101001111011011100000111011010001011101000"


def analyze_subarray(source, **options):
    return adsrepo.analyze(source, **options).subarrays[0]


@pytest.mark.parametrize("element_flags", [[], ["--element", "patch"]], ids=["stand-in", "search"])
def test_a_design_for_a_fixed_beam_reports_what_steering_does(cli, element_flags):
    refinement = ["--refine", "--generations", 1, "--variants", "none"]
    run = cli("design", "8x8", "--k", 32, "--scan-range", 0, *refinement, *element_flags, "-o", "a.json")
    analysis = adsrepo.analyze("a.json")
    (subarray,) = analysis.subarrays
    steered = subarray.steered

    def worst_psl_db(scan_range):
        return analyze_subarray("a.json", scan_range=scan_range).worst_case.psl_db

    warning = f"up to 45° it reaches {steered.psl_db:.2f} dB. If the beam is to steer, give --scan-range 45"
    assert warning in " ".join(run.out.split())
    assert steered.psl_db == pytest.approx(worst_psl_db(45), abs=0.05)
    limit_db = subarray.psl_db.first_null + 1
    assert worst_psl_db(steered.holds_to_deg) < limit_db + 0.1
    assert worst_psl_db(1.1 * steered.holds_to_deg + 0.2) > limit_db


@pytest.mark.usefixtures("blank_pictures")
def test_the_report_shows_the_steered_figure():
    adsrepo.save(adsrepo.analyze(LINE), "a.html")
    assert "PSL if steered up to 45°" in Path("a.html").read_text()


def test_a_design_for_a_scan_range_has_no_steered_figure(cli):
    run = cli("design", "5x5", "--scan-range", 45, "--refine", "--generations", 1, "--json")
    assert run.json["subarrays"][0]["steered"] is None
    assert "fixed" not in run.err
    assert "fixed" not in " ".join(run.json["notes"])


def test_an_unrefined_set_loses_nothing_by_steering():
    design = adsrepo.design(109, k=27)
    steered = design.to_dict()["subarrays"][0]["steered"]
    assert steered == {"range_deg": 45, "psl_db": pytest.approx(-11.4, abs=0.01), "holds_to_deg": 45}
    assert design.notes == ()


def test_the_atlas_shows_the_steered_figure_and_suggests_a_scan_range(web):
    assert "for every beam within 45°" in web.get("/design?shape=109&k=27").text
    assert 'name="scan_range" value="45"' in web.get("/design").text


def test_a_layout_with_given_phases_is_steered_about_broadside():
    x = np.flatnonzero(np.array(list(LINE), int)) / 2
    tilted = analyze_subarray({"x_wl": x, "phase_deg": -360 * 0.8 * x})
    assert tilted.steered.psl_db == pytest.approx(analyze_subarray(LINE).steered.psl_db, abs=0.02)


@pytest.mark.parametrize(
    ("slots", "options", "reason"),
    [
        (150, {}, "slow to compute"),
        (9, {"element": "patch"}, "slow to compute"),
        (4, {"element_cos": 100}, "radiates nothing 45°"),
    ],
)
def test_a_note_says_why_the_steered_figure_is_missing(monkeypatch, slots, options, reason):
    monkeypatch.setattr(limits, "PATTERN_SAMPLES", 1000)
    monkeypatch.setattr(steering, "_WORK", 1e5)
    analysis = adsrepo.analyze("1" * slots, **options)
    assert analysis.subarrays[0].steered is None
    assert reason in " ".join(analysis.notes)
