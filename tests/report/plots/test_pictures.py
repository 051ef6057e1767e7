from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import adsrepo
from adsrepo import plots
from adsrepo.report.plots import sheets


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_pictures_are_written(cli, name, mark):
    assert cli("coverage", "2..20", "--plot", name).code == 0
    assert Path(name).read_bytes().startswith(mark)


def test_pictures_show_the_results():
    def drawn(picture, result):
        ax = picture(result, ax=Figure().add_subplot())
        return ax, {artist.get_label(): artist for artist in [*ax.lines, *ax.collections, *ax.patches]}

    pair = adsrepo.design(53, k=14, interleave=True)
    first = pair.subarrays[0]
    _, parts = drawn(plots.pattern, pair)
    assert {
        "DFT samples",
        "First nulls",
        "Envelope edges",
        "Bounds down to up",
        "Random-array estimate",
    } < set(parts)
    assert sorted(parts["DFT samples"].get_ydata())[-2] == pytest.approx(pair.set.bounds_db.down, abs=0.01)
    _, parts = drawn(plots.shifts, pair)
    assert parts["First-null"].get_ydata()[pair.placement.shift[0]] == pytest.approx(
        first.psl_db.first_null, abs=0.02
    )
    assert len(drawn(plots.tradeoff, pair)[1]["A shift"].get_offsets()) == 53
    assert [line[0, 0] for line in drawn(plots.layout, pair)[1]["Subarray 1"].get_segments()] == list(
        first.elements / 2
    )
    assert set(drawn(plots.autocorrelation, pair.set)[1]["As in an exact set"].get_offsets()[:, 1]) == {3, 4}
    image = drawn(plots.uv_map, adsrepo.design("7x7", scan=(30, 90)))[0].images[0]
    (left, right, bottom, top), levels = image.get_extent(), image.get_array()
    row, column = (np.array(np.unravel_index(levels.argmax(), levels.shape)) + 0.5) / levels.shape
    assert (left + column * (right - left), bottom + row * (top - bottom)) == pytest.approx(
        (0, 0.5), abs=1e-6
    )


def test_a_refined_design_is_drawn_before_and_after():
    titles = [title for title, _ in sheets.separately(adsrepo.design(31, refine=True, generations=1))]
    assert [title.split(", ")[-1] for title in titles] == ["before refining", "after refining"] * 2
    assert [title[:6] for title in titles] == ["Patter", "Patter", "Layout", "Layout"]
