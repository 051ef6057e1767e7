"""Transmitters and receivers: the product of their patterns, and their virtual array."""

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

# The antennas of Texas Instruments' four-chip cascade radar, in half wavelengths.
CASCADE_TRANSMITTERS = [*((x, 0) for x in range(0, 33, 4)), (9, 1), (10, 4), (11, 6)]
CASCADE_RECEIVERS = [(x, 0) for x in (*range(4), *range(11, 15), *range(46, 54))]


def product_power(transmitters, receivers):
    """Return the two-way pattern of two sets of slots on a line, from a transform of each."""
    field = np.fft.rfft(np.bincount(transmitters), 2048) * np.fft.rfft(np.bincount(receivers), 2048)
    return abs(field / field[0]) ** 2


def half_width(power):
    """Return the fractional index at which a pattern first falls to a half."""
    below = np.argmax(power < 0.5)
    return np.interp(0.5, power[[below, below - 1]], [below, below - 1])


def product_figures(transmitters, receivers, slot_count):
    """Return the PSL of the product, and its beamwidth relative to that of two filled lines."""
    power = product_power(transmitters, receivers)
    filled = product_power(range(slot_count), range(slot_count))
    first_null = np.argmax(np.diff(power) > 0)
    return 10 * np.log10(power[first_null:].max()), half_width(power) / half_width(filled)


@pytest.mark.parametrize(
    ("unit", "step", "receiver_offset", "import_flags"),
    [("wavelengths", 0.5, 0, []), ("mm", 1.9467, 19.3, ["--frequency", "77GHz"])],
)
def test_the_cascade_radar_has_its_published_channels(cli, unit, step, receiver_offset, import_flags):
    lines = [f"role,x_{unit},y_{unit}"]
    for number, (x, y) in enumerate(CASCADE_RECEIVERS, 1):
        lines.append(f"RX{number},{x * step:.3f},{y * step + receiver_offset:.3f}")
    for number, (x, y) in enumerate(CASCADE_TRANSMITTERS, 1):
        lines.append(f"TX{number},{x * step:.3f},{y * step:.3f}")
    Path("board.csv").write_text("\n".join(lines))

    run = cli("analyze", "board.csv", "--frequency=77GHz", "-o", "out.csv", "--format=channels", "--json")
    two_way = run.json["two_way"]
    assert (two_way["channels"], two_way["distinct"], two_way["contiguous"]) == (192, 134, 86)

    transmitters, receivers = (subarray["positions_m"] for subarray in run.json["subarrays"])
    channels = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert len(transmitters) == 12
    assert len({(channel["tx"], channel["rx"]) for channel in channels}) == 192
    for channel in channels:
        position = np.add(transmitters[int(channel["tx"])], receivers[int(channel["rx"])])
        assert position == pytest.approx([float(channel["x_m"]), float(channel["y_m"])])

    assert len(cli("import", "board.csv", *import_flags, "--json").json["layouts"]) == 1
    Path("saved.json").write_text(run.out)
    assert "192 channels at 134 distinct" in cli("analyze", "saved.json").out


slot_lists = st.sets(st.tuples(st.integers(0, 9), st.integers(0, 2)), min_size=1, max_size=7).map(sorted)


@given(slot_lists, slot_lists)
def test_the_virtual_array_agrees_with_a_plain_count(transmitters, receivers):
    sums = {(a + c, b + d) for a, b in transmitters for c, d in receivers}
    longest_run = 0
    for x, y in sums:
        length = 1
        while (x + length, y) in sums:
            length += 1
        longest_run = max(longest_run, length)

    layouts = [Layout(np.divide(slots, 2), np.ones(len(slots))) for slots in (transmitters, receivers)]
    assert virtual.coverage(*layouts) == (len(sums), longest_run)


def test_refining_finds_the_best_product_of_a_small_board():
    design = adsrepo.design(13, k="2,3", two_way=True, min_gap=1, refine=True, generations=4)
    psl_db, broadening = product_figures(design.subarrays[0].elements, design.subarrays[1].elements, 13)
    assert design.two_way.psl_db.first_null == pytest.approx(psl_db, abs=0.02)
    assert design.two_way.broadening == pytest.approx(broadening, abs=0.02)
    assert design.refinement.two_way_before.psl_db.first_null >= psl_db - 0.02

    allowed_levels_db = []
    for slots in itertools.combinations(range(13), 5):
        if min(np.diff(slots)) < 2:
            continue
        for transmitters in itertools.combinations(slots, 2):
            receivers = [slot for slot in slots if slot not in transmitters]
            level_db, relative_width = product_figures(transmitters, receivers, 13)
            if relative_width <= 1.3:
                allowed_levels_db.append(level_db)
    assert psl_db == pytest.approx(min(allowed_levels_db), abs=0.02)


def test_the_virtual_array_is_drawn_and_reported():
    design = adsrepo.design(24, k="3,4", two_way=True, variants="none")
    transmitters, receivers = design.subarrays
    positions = np.add.outer(transmitters.elements, receivers.elements).ravel() / 2
    positions_and_counts = np.transpose(np.unique(positions, return_counts=True))
    (bars,) = adsrepo.plots.virtual(design).collections
    assert [top.tolist() for _, top in bars.get_segments()] == positions_and_counts.tolist()

    adsrepo.save(design, "report.html")
    assert Path("report.html").read_text().count('alt="Virtual array: 12 channels') == 1


def test_a_one_way_design_has_no_virtual_array_to_draw():
    with pytest.raises(adsrepo.InputError, match=r"two.way"):
        adsrepo.plots.virtual(adsrepo.design(7, 3))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("tx,0\nrx,1\nboth,2", "'both' on line 4, in the column role, is not tx or rx"),
        ("tx,0\nrx,1\nrx,1", "coincident"),
        ("tx,0\ntx,1", "needs two subarrays"),
    ],
)
def test_a_table_that_is_not_transmitters_and_receivers_is_refused(rows, message):
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.analyze(f"role,x_wavelengths\n{rows}", two_way=True)
