"""A transmitter and a receiver: the product of their patterns, and their virtual array."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.patterns import virtual

# Texas Instruments' four-chip cascade, in half wavelengths.
CASCADE = {
    "tx": [*((x, 0) for x in range(0, 33, 4)), (9, 1), (10, 4), (11, 6)],
    "rx": [(x, 0) for x in (*range(4), *range(11, 15), *range(46, 54))],
}


def product_psl_db(first, second, slots):
    """From the two patterns, each by its own transform; and whether the beam is narrow enough."""

    def power(*sides):
        fields = np.prod([abs(np.fft.rfft(np.bincount(own), 2048)) for own in sides], axis=0)
        return (fields / fields[0]) ** 2

    both, filled = power(first, second), power(range(slots), range(slots))
    widths = [
        np.interp(-0.5, -own[: np.argmax(own < 0.5) + 1], range(np.argmax(own < 0.5) + 1))
        for own in (both, filled)
    ]
    return 10 * np.log10(both[np.argmax(np.diff(both) > 0) :].max()), widths[0] / widths[1]


@pytest.mark.parametrize(("unit", "step", "apart"), [("wavelengths", 0.5, 0), ("mm", 1.9467, 19.3)])
def test_the_cascade_radar_has_its_published_channels(cli, unit, step, apart):
    rows = [
        f"{role.upper()}{number},{x * step:.3f},{y * step + apart * (role == 'rx'):.3f}"
        for role in ("rx", "tx")
        for number, (x, y) in enumerate(CASCADE[role], 1)
    ]
    Path("board.csv").write_text("\n".join([f"role,x_{unit},y_{unit}", *rows]))
    run = cli(
        "analyze", "board.csv", "--frequency", "77GHz", "-o", "out.csv", "--format", "channels", "--json"
    )
    assert [run.json["two_way"][key] for key in ("channels", "distinct", "contiguous")] == [192, 134, 86]
    tx, rx = (own["positions_m"] for own in run.json["subarrays"])
    channels = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert (len(tx), len({(row["tx"], row["rx"]) for row in channels})) == (12, 192)
    for row in channels:
        assert np.add(tx[int(row["tx"])], rx[int(row["rx"])]) == pytest.approx(
            [float(row["x_m"]), float(row["y_m"])]
        )
    assert (
        len(cli("import", "board.csv", *["--frequency", "77GHz"] * bool(apart), "--json").json["layouts"])
        == 1
    )
    Path("again.json").write_text(run.out)
    assert "192 channels at 134 distinct" in cli("analyze", "again.json").out


places = st.sets(st.tuples(st.integers(0, 9), st.integers(0, 2)), min_size=1, max_size=7).map(sorted)


@given(places, places)
def test_the_virtual_array_is_counted_as_by_hand(first, second):
    sums = {(a + c, b + d) for a, b in first for c, d in second}
    longest = max(next(n for n in itertools.count() if (x + n, y) not in sums) for x, y in sums)
    layouts = [Layout(np.divide(own, 2), np.ones(len(own))) for own in (first, second)]
    assert virtual.coverage(*layouts) == (len(sums), longest)


def test_refining_finds_the_best_product_of_a_small_board():
    made = adsrepo.design(13, k="2,3", two_way=True, min_gap=1, refine=True, generations=4)
    level, width = product_psl_db(*(own.elements for own in made.subarrays), 13)
    assert (made.two_way.psl_db.first_null, made.two_way.broadening) == pytest.approx(
        (level, width), abs=0.02
    )
    every = [
        product_psl_db(first, sorted(set(slots) - set(first)), 13)
        for slots in itertools.combinations(range(13), 5)
        if min(np.diff(slots)) > 1
        for first in itertools.combinations(slots, 2)
    ]
    assert level == pytest.approx(min(own for own, wide in every if wide <= 1.3), abs=0.02)
    assert made.refinement.two_way_before.psl_db.first_null >= level - 0.02


def test_the_board_and_the_virtual_array_are_drawn_and_reported():
    made = adsrepo.design(24, k="3,4", two_way=True, variants="none")
    (bars,) = adsrepo.plots.virtual(made).collections
    sums = np.add.outer(*(own.elements for own in made.subarrays)).ravel() / 2
    assert [own[1].tolist() for own in bars.get_segments()] == np.transpose(
        np.unique(sums, return_counts=True)
    ).tolist()
    adsrepo.save(made, "report.html")
    assert Path("report.html").read_text().count('alt="Virtual array: 12 channels') == 1
    with pytest.raises(adsrepo.InputError, match="two-way"):
        adsrepo.plots.virtual(adsrepo.design(7, 3))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("tx,0\nrx,1\nboth,2", "'both' on line 4, in the column role, is not tx or rx"),
        ("tx,0\nrx,1\nrx,1", "coincident"),
        ("tx,0\ntx,1", "needs two subarrays"),
    ],
)
def test_a_board_that_is_no_pair_is_refused(rows, message):
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.analyze(f"role,x_wavelengths\n{rows}", two_way=True)
