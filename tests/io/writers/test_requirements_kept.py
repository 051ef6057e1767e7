"""A mask, nulls and room reach the files, and are checked again from them."""

import csv
import shlex
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import adsrepo

TABLES = ["a.csv", "a.npz", "a.mat", "a.dxf"]
LINE = "1101101100110111"
STEPS = ",".join(f"{angle / 4:g}:{-8 - angle / 100:g}" for angle in range(48, 140))
"""A mask too long for one string of a drawing."""
ASKED = {"mask": STEPS, "null": ["-60..-55:-20", "70:-30"], "min_gap": 0.7, "footprint": "0.4x0.3", "tile": 2}


def verdicts(array):
    return [
        (
            own.scan_range_deg,
            own.band_hz,
            own.mask and round(own.mask.margin_db, 3),
            [(one.sector, one.limit_db, round(one.level_db, 3)) for one in own.nulls or ()],
        )
        for own in array.subarrays
    ]


@pytest.fixture(scope="module")
def checked():
    return adsrepo.analyze(LINE, frequency="10GHz", scan_range=20, band="9.5..10.5GHz", **ASKED)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_checked_as_its_design_was(checked, name):
    adsrepo.save(checked, name)
    again = adsrepo.analyze(name)
    assert again.requirements == checked.requirements and len(again.requirements) == 5
    assert verdicts(again) == verdicts(checked) and again.meets_requirements is False
    assert np.array_equal(again.clashes, checked.clashes) and len(again.clashes) == 6
    assert np.array_equal(again.broken_tiles, checked.broken_tiles)
    assert not any("Not used" in note for note in again.notes)
    doubled = adsrepo.analyze(name, frequency="20GHz", scan_range=0).requirements
    assert (doubled["min_gap"], doubled["footprint"]) == (1.4, "0.8x0.6")


@pytest.mark.parametrize("name", TABLES)
def test_each_subarray_keeps_its_own(name):
    each = [
        {"frequency": "10GHz", "mask": STEPS, "scan_range": 10, "footprint": "0.3x0.3"},
        {"band": "7..8GHz", "null": ["40..45:-25"], "footprint": "0.6x0.4"},
    ]
    array = adsrepo.analyze(LINE, interleave=True, each=each)
    adsrepo.save(array, name)
    again = adsrepo.analyze(name)
    assert verdicts(again) == verdicts(array)
    assert [own.own for own in again.subarrays] == [own.own for own in array.subarrays]


def test_no_cell_looks_like_a_formula_and_no_string_is_too_long_for_autocad(checked):
    adsrepo.save(checked, "a.csv")
    row = next(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert (row["required_nulls"], row["required_tile"]) == ("at -60..-55:-20 at 70..70:-30", "2x1")
    adsrepo.save(checked, "a.dxf")
    lengths = [len(value) for _, value in ezdxf.readfile("a.dxf").header.custom_vars]
    assert max(lengths) <= 255 < len(STEPS) < sum(lengths)


@pytest.mark.parametrize("longest", [13, 14, 15])
def test_a_drawing_keeps_a_value_wherever_it_is_cut(monkeypatch, longest):
    monkeypatch.setattr("adsrepo.io.writers.dxf._LONGEST", longest)
    array = adsrepo.analyze(LINE, frequency="10GHz", null=[f"{angle}:-20" for angle in range(40, 46)])
    adsrepo.save(array, "a.dxf")
    assert adsrepo.analyze("a.dxf").requirements == array.requirements


def test_a_note_names_what_a_format_has_no_room_for(cli):
    asked = ["analyze", LINE, "--frequency", "10GHz", "--min-gap", "0.5"]
    assert "no room for the nulls, gap;" in cli(*asked, "--null", "70:-3", "-o", "a.hfss").err
    assert "no room" not in cli(*asked, "--mask", STEPS, "-o", "a.csv").err
    long = ",".join(f"{angle / 8:g}:-3" for angle in range(96, 500))
    assert "no room for the mask;" in cli(*asked, "--mask", long, "-o", "a.csv").err
    assert adsrepo.analyze("a.csv").requirements == {"min_gap": 0.5}


def test_a_table_of_an_outline_has_no_tiles_and_says_so():
    adsrepo.save(adsrepo.design(aperture="circle:5", k=16, tile="2x2", min_gap=0.5), "a.csv")
    again = adsrepo.analyze("a.csv")
    assert again.requirements == {"min_gap": 0.5} and any("the saved tiles" in note for note in again.notes)


@pytest.mark.parametrize(
    ("heading", "cell", "said"),
    [
        ("required_mask", "a.csv", "not as adsrepo writes them"),
        ("required_nulls", "nowhere", "is not understood"),
        ("required_gap_mm", "15", "--frequency"),
        ("band_low_hz", "1e9", "only one end"),
    ],
)
def test_a_bad_requirement_is_one_error(heading, cell, said):
    Path("a.csv").write_text(f"x_wavelengths,{heading}\n" + "".join(f"{x},{cell}\n" for x in (0, 0.5, 1.5)))
    with pytest.raises(adsrepo.InputError, match=said):
        adsrepo.analyze("a.csv")


@pytest.mark.parametrize("requirement", [{"mask": "12:-20"}, {"null": "30..33:-35"}])
@pytest.mark.parametrize("subarrays", [[[0, 1, 3, 4, 7, 8, 12]], [[0, 1, 4, 9], [2, 3, 7, 13, 15]]])
def test_a_design_from_a_saved_one_is_held_to_its_mask_and_nulls(cli, requirement, subarrays):
    layout = {"shape": [17], "subarrays": [{"elements": elements} for elements in subarrays]}
    adsrepo.save(adsrepo.analyze(layout, **requirement), "a.json")
    run = cli("design", "--from", "a.json", "--json")
    assert (run.code, run.json["meets_requirements"], run.json["refinement"]) == (1, False, None)
    again = cli(*shlex.split(run.json["command"])[1:], "--json").json
    assert again["subarrays"][0]["elements"] == run.json["subarrays"][0]["elements"]
