"""What the tables hold. They are read here without our reader, which would forgive a fault that it shares."""

import csv
import re
from pathlib import Path

from scipy.io import loadmat

import adsrepo
from adsrepo.io.tables import conditions, headings


def csv_columns(array):
    adsrepo.save(array, "a.csv")
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    return {heading: [row[heading] for row in rows] for heading in rows[0]}


def test_a_table_counts_slots_from_zero_with_x_first():
    assert csv_columns(adsrepo.analyze("{0,1,3} mod 7"))["index"] == ["0", "1", "3"]
    table = csv_columns(adsrepo.analyze("{(0,1),(1,3),(2,0)} mod 3x4"))
    assert table["index_x"] == ["0", "1", "2"]
    assert table["index_y"] == ["1", "3", "0"]


def test_a_table_keeps_the_settings():
    table = csv_columns(adsrepo.design(16, mirror=True, taper="cosine", coupling="dipole:75"))
    assert [table[heading][0] for heading in ("mirror", "taper", "coupling")] == ["1", "cosine", "dipole:75"]
    assert csv_columns(adsrepo.analyze("{0,1,3} mod 7", element="patch"))["element_model"] == ["patch"] * 3


def test_no_condition_has_a_heading_that_the_reader_takes_for_something_else():
    for condition in conditions.declared():
        assert headings.parse(condition.option.saved_key).role in (None, condition.option.name)


def test_each_row_has_the_element_of_its_subarray():
    table = csv_columns(adsrepo.analyze("{0,1,3} mod 7", interleave=True, element_cos=(2, 0.5)))
    assert table["subarray"] == ["1"] * 3 + ["2"] * 4
    assert table["element_cos"] == ["2"] * 3 + ["0.5"] * 4


def test_a_mat_file_holds_column_vectors():
    adsrepo.save(adsrepo.analyze("{0,1,3} mod 7"), "a.mat")
    assert loadmat("a.mat")["x_wavelengths"].tolist() == [[0], [0.5], [1.5]]


def test_the_report_lists_every_element_and_note():
    adsrepo.save(adsrepo.analyze({"x_wavelengths": [0, 0.6, 1.7, 2.5], "colour": [4, 3, 2, 9]}), "a.html")
    page = Path("a.html").read_text()
    assert re.findall(r"<tr><td>(.*?)</td>", page.split("<h2>Elements")[1]) == ["0", "0.6", "1.7", "2.5"]
    assert re.search(r"<p>Not used[^<]*colour", page)


def test_a_catalogue_table_has_the_sides_in_the_order_of_the_elements():
    adsrepo.import_("{(0,0),(1,0),(3,1)} mod 12x2")
    adsrepo.export("12x2", 3, output="a.csv")
    assert {row["shape"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())} == {"12x2"}
