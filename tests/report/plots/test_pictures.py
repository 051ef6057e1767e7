"""The pictures show the figures of the results that they are drawn from."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import adsrepo
from adsrepo import plots
from adsrepo.report.plots import sheets


@pytest.fixture(scope="module")
def pair(seeded, tmp_path_factory):
    """Two interleaved subarrays from a (53, 14) almost difference set."""
    db = shutil.copy(seeded, tmp_path_factory.mktemp("pictures"))
    return adsrepo.design(53, k=14, interleave=True, db=db)


def draw(plot, result):
    return plot(result, ax=Figure().add_subplot())


def artists_by_label(plot, result):
    ax = draw(plot, result)
    return {artist.get_label(): artist for artist in [*ax.lines, *ax.collections, *ax.patches]}


@pytest.mark.parametrize(
    ("name", "signature"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_chooses_the_format(cli, name, signature):
    assert cli("coverage", "2..8", "--plot", name).code == 0
    assert Path(name).read_bytes().startswith(signature)


def test_a_lines_pattern_has_its_marks_and_the_sets_dft_samples(pair):
    artists = artists_by_label(plots.pattern, pair)
    marks = {"DFT samples", "First nulls", "Envelope edges", "Bounds down to up", "Random-array estimate"}
    assert marks < set(artists)
    highest_beside_the_beam = sorted(artists["DFT samples"].get_ydata())[-2]
    assert highest_beside_the_beam == pytest.approx(pair.set.bounds_db.down, abs=0.01)


def test_the_curve_over_the_shifts_has_the_designs_psl_at_the_chosen_shift(pair):
    psls_db = artists_by_label(plots.shifts, pair)["First-null"].get_ydata()
    assert psls_db[pair.placement.shift[0]] == pytest.approx(pair.subarrays[0].psl_db.first_null, abs=0.02)


def test_the_tradeoff_has_a_point_for_each_shift(pair):
    assert len(artists_by_label(plots.tradeoff, pair)["A shift"].get_offsets()) == 53


def test_the_layout_has_a_stem_at_each_element(pair):
    stems = artists_by_label(plots.layout, pair)["Subarray 1"].get_segments()
    assert [stem[0, 0] for stem in stems] == list(pair.subarrays[0].elements / 2)


def test_the_autocorrelation_of_an_exact_set_has_two_values(pair):
    points = artists_by_label(plots.autocorrelation, pair.set)["As in an exact set"].get_offsets()
    assert set(points[:, 1]) == {3, 4}


def test_the_uv_map_peaks_in_the_direction_of_the_scan():
    (image,) = draw(plots.uv_map, adsrepo.design("7x7", scan=(30, 90))).images
    left, right, bottom, top = image.get_extent()
    levels_db = image.get_array()
    row, column = np.unravel_index(levels_db.argmax(), levels_db.shape)
    u = left + (column + 0.5) / levels_db.shape[1] * (right - left)
    v = bottom + (row + 0.5) / levels_db.shape[0] * (top - bottom)
    assert (u, v) == pytest.approx((0, 0.5), abs=1e-6)


def test_a_refined_design_is_drawn_before_and_after():
    design = adsrepo.design(31, refine=True, generations=1)
    assert [title for title, _ in sheets.render_svgs(design)] == [
        "Pattern, before refining",
        "Pattern, after refining",
        "Layout: 15 elements on 31 slots, before refining",
        "Layout: 15 elements on 31 slots, after refining",
    ]


def test_a_design_with_no_set_has_a_report_but_no_shifts():
    design = replace(adsrepo.design(18, k=10, best=True), set=None)
    adsrepo.save(design, "report.html")
    report = Path("report.html").read_text("utf-8")
    assert "came from the catalogue&#39;s best known layouts" in report
    assert report.count("<img") == 5
    with pytest.raises(adsrepo.InputError, match="best known layout has none"):
        draw(plots.shifts, design)


def test_the_envelope_rule_is_drawn_only_beside_the_bounds_or_if_it_was_chosen():
    def envelope_marks(array):
        return [label for label in artists_by_label(plots.pattern, array) if label.startswith("Envelope")]

    assert len(envelope_marks(adsrepo.design(31, k=15))) == 2
    assert len(envelope_marks(adsrepo.design(31, k=15, spacing=0.6, mainlobe="envelope"))) == 2
    assert envelope_marks(adsrepo.design(31, k=15, spacing=0.6)) == []
    assert envelope_marks(adsrepo.design(31, k=15, best=True)) == []


def test_only_lambda_fits_where_an_exact_set_would_be_a_difference_set():
    (record,) = adsrepo.verify("{1,5,11,24,25,28} mod 31").sets
    artists = artists_by_label(plots.autocorrelation, record)
    assert set(artists["As in an exact set"].get_offsets()[:, 1]) == {1}
    assert set(artists["Not as in an exact set"].get_offsets()[:, 1]) == {0, 2, 3}


@pytest.mark.parametrize("degrees", [False, True])
def test_a_sheet_has_its_patterns_in_degrees_on_request(degrees):
    plots.save(adsrepo.analyze("1101000"), "a.svg", degrees=degrees)
    assert ("Angle from broadside" in Path("a.svg").read_text("utf-8")) == degrees
