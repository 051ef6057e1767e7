"""What the files hold, read without our reader, which would forgive a fault that it shares or can mend."""

import csv
import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import adsrepo

LIGHT = 299_792_458.0


def written(array, name, **options):
    adsrepo.save(array, name, **options)
    return Path(name).read_text()


def columns(array):
    heads, *rows = csv.reader(written(array, "a.csv").splitlines())
    return dict(zip(heads, map(list, zip(*rows, strict=True)), strict=True))


def cards(deck, kind):
    return np.array([card.split()[1:] for card in deck.splitlines() if card.startswith(kind)], float)


def said(deck):
    return " ".join(card[3:] for card in deck.splitlines() if card.startswith("CM "))


def pair(**options):
    """The slots 0, 1 and 3 of seven, and the other four."""
    return adsrepo.design(from_="{0,1,3} mod 7", variants="none", interleave=True, **options)


def test_a_table_counts_slots_from_zero_with_x_first():
    assert columns(adsrepo.analyze("{0,1,3} mod 7"))["index"] == ["0", "1", "3"]
    table = columns(adsrepo.analyze("{(0,1),(1,3),(2,0)} mod 3x4"))
    assert (table["index_x"], table["index_y"]) == (["0", "1", "2"], ["1", "3", "0"])


def test_a_table_keeps_the_settings():
    table = columns(adsrepo.design(16, mirror=True, taper="cosine", coupling="dipole:75"))
    assert [table[name][0] for name in ("mirror", "taper", "coupling")] == ["1", "cosine", "dipole:75"]
    assert columns(adsrepo.analyze("{0,1,3} mod 7", element="patch"))["element_model"] == ["patch"] * 3


def test_each_row_has_the_element_of_its_subarray():
    table = columns(pair(element_cos=(2, 0.5)))
    assert (table["subarray"], table["element_cos"]) == (["1"] * 3 + ["2"] * 4, ["2"] * 3 + ["0.5"] * 4)


def test_a_mat_file_holds_columns():
    adsrepo.save(adsrepo.analyze("{0,1,3} mod 7"), "a.mat")
    assert loadmat("a.mat")["x_wavelengths"].tolist() == [[0], [0.5], [1.5]]


def test_cst_numbers_its_elements_from_one_and_turns_none():
    text = written(adsrepo.analyze("{0,1,3} mod 7", frequency="2kHz", wave_speed=343), "a.tsv")
    table = np.loadtxt("a.tsv")
    assert (table[:, 0].tolist(), table[:, 6:].tolist()) == ([1, 2, 3], [[0, 0, 0]] * 3)
    assert float(re.search(r"frequency: (\S+) Hz", text)[1]) == pytest.approx(LIGHT / (343 / 2000))


def test_an_empty_file_is_no_cst_project():
    Path("a.cst").touch()
    assert written(pair(frequency="1GHz"), "a.cst").startswith("# unit")


@pytest.mark.parametrize("name", ["a.hfss", "a.tsv", "a.feko", "a.m"])
def test_a_file_in_metres_needs_a_frequency(name):
    with pytest.raises(adsrepo.InputError, match="--frequency"):
        adsrepo.save(adsrepo.analyze("{0,1,3} mod 7"), name)


def test_an_extension_may_be_in_capitals():
    assert written(pair(), "A.NEC") == written(pair(), "b.nec")


@pytest.mark.parametrize(("options", "metres"), [({}, 1), ({"frequency": "10GHz"}, LIGHT / 1e10)])
def test_nec_has_a_half_wave_dipole_along_y_in_each_slot(options, metres):
    deck = written(adsrepo.analyze("{0,1,3} mod 7", **options), "a.nec")
    wires = cards(deck, "GW")[:, 2:] / metres
    starts, ends = wires[:, :3], wires[:, 3:6]
    assert (starts + ends) / 2 == pytest.approx(np.outer([0, 0.5, 1.5], [1, 0, 0]), abs=1e-6)
    assert ends - starts == pytest.approx(np.array([[0, 0.475, 0]] * 3), abs=0.01)
    assert cards(deck, "FR")[0, 4] * 1e6 == pytest.approx(LIGHT / metres)


@pytest.mark.parametrize(("subarray", "slots"), [(1, [0, 1, 3]), (2, [2, 4, 5, 6])])
def test_nec_feeds_the_middles_of_one_subarray_and_loads_all(subarray, slots):
    deck = written(pair(coupling="dipole:75"), "a.nec", subarray=subarray)
    wires = {tag: (segments, x) for tag, segments, x, *_ in cards(deck, "GW")}
    fed = [(wires[tag][1] / 0.5, segment) for _, tag, segment, *_ in cards(deck, "EX")]
    middle = (wires[1][0] + 1) / 2
    assert fed == [(slot, middle) for slot in slots]
    assert cards(deck, "LD").tolist() == [[4, tag, middle, middle, 75, 0] for tag in wires]
    assert f"Subarray {subarray} of" in said(deck) and "PSL with coupling" in said(deck)


def test_nec_wires_never_touch():
    deck = written(adsrepo.analyze("{(0,0),(0,1),(0,2),(1,0)} mod 2x3", spacing=(0.5, 0.3)), "a.nec")
    spans = sorted((low, high, radius) for _, _, x, low, _, _, high, _, radius in cards(deck, "GW") if x == 0)
    assert len(spans) == 3
    for (bottom, top, radius), (following, _, _) in itertools.pairwise(spans):
        assert top + 2 * radius < following < top + 0.1 * (top - bottom)


def test_nec_asks_for_the_power_gain_in_the_plane_of_a_line():
    deck = written(adsrepo.analyze({"x_wavelengths": [0] * 4, "y_wavelengths": [0, 0.6, 1.7, 2.5]}), "a.nec")
    ((_, thetas, phis, xnda, theta, phi, step, _),) = cards(deck, "RP")
    assert (phis, phi, xnda) == (1, 90, 1000)  # the D of XNDA is 1 for the directive gain
    assert (theta, theta + (thetas - 1) * step) == pytest.approx((-90, 90))


def test_comments_are_ascii_and_give_each_psl_its_rule():
    made = adsrepo.analyze("1111111011", scan=25)
    deck, psl = written(made, "a.nec"), made.subarrays[0].psl_db
    assert deck.isascii() and "0.5 wavelengths apart" in said(deck) and "25 degrees" in said(deck)
    assert abs(psl.first_null - psl.envelope) > 0.01
    levels = f"{psl.first_null:.2f} dB to the first null, {psl.envelope:.2f} dB by the envelope"
    assert f"PSL without coupling: {levels}" in said(deck)


def test_the_report_lists_every_element_and_note():
    made = adsrepo.analyze({"x_wavelengths": [0, 0.6, 1.7, 2.5], "colour": [4, 3, 2, 9]})
    page = written(made, "a.html")
    assert re.findall(r"<tr><td>(.*?)</td>", page.split("<h2>Elements")[1]) == ["0", "0.6", "1.7", "2.5"]
    assert re.search(r"<p>Not used[^<]*colour", page)


def test_a_catalogue_table_has_the_sides_in_the_order_of_the_elements():
    adsrepo.import_("{(0,0),(1,0),(3,1)} mod 12x2")
    adsrepo.export("12x2", 3, output="a.csv")
    assert {row["shape"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())} == {"12x2"}
