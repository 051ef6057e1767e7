"""Bytes become text, and text becomes a table, as people and their spreadsheets save them."""

import csv
import io
import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adsrepo import InputError, limits
from adsrepo.io.delimited.cells import SPACES, delimiter_of
from adsrepo.io.delimited.table import read_delimited
from adsrepo.io.encoding import text_of

TEXTS = [
    "1",
    "10",
    "-++-+--",
    "{1,2,4}",
    "x_µm\n0\n",
    "1µm 2µm",
    "θ (°),dB\n",
    "5°",
    "x/λ\n0,5\n",
    "1λ",
    "Größe €",
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_short_and_long_texts_keep_their_symbols(encoding):
    numbers = "0.5,1.5\n" * 2000
    for text in TEXTS:
        if encoding == "cp1252" and re.search("[θλ]", text):
            continue
        for sample in text, text + numbers, numbers + text, numbers[:5000] + text + numbers:
            assert text_of(sample.encode(encoding)) == sample


def test_bytes_that_are_no_text_are_refused():
    with pytest.raises(InputError, match="not text"):
        text_of(b"\x81\x8d\x00\x00\xd8")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_needs_its_byte_order_mark(encoding):
    assert text_of("\ufeffx_µm\n1".encode(encoding)) == "x_µm\n1"
    with pytest.raises(InputError, match="no byte order mark; save it as UTF-8"):
        text_of("x_µm\n1".encode(encoding))


def read_table(text):
    """Read a table whose header has one of the headings that these tests use."""
    return read_delimited(
        text, lambda header: any(re.match(r"x|Position|Angle|Theta", name) for name in header.names)
    )


HEADER = ["x (mm)", "Gain"]
CELLS = [["0.5", "-1.25"], ["10", "2"]]
TABLES = [
    "x (mm),Gain\n0.5,-1.25\n10,2",
    "x (mm), Gain,\n0.5, -1.25,\n,,\n10, 2,\n\n",
    "x (mm);Gain\n0,5;-1,25\n10;2",
    "sep=;\nx (mm);Gain;;\n0,5;-1,25;;\n10;2;;",
    '"x (mm)","Gain"\n"0,5","-1,25"\n"10","2"',
    "x (mm)\tGain\n0,5\t-1,25\n10\t2",
    "\tx (mm)\tGain\n\t0.5\t-1.25\n\t10\t2",
    "x (mm)\tGain\n0.5\t\t-1.25\n10\t2\n",
    "| x (mm) | Gain |\n|---:|---|\n| 0.5 | -1.25 |\n| 10 | 2 |",
    "  x (mm)    Gain\n------------\n  0.5   -1.25\n   10       2",
    "x (mm) Gain\n0,5 -1,25\n10 2",
    "x (mm) Gain\n0.5\t-1.25\n10  2",
    "x (mm) Gain # by hand, in May\n0.5 -1.25\n10 2",
    "x (mm) Gain\n0.5, -1.25\n10, 2",
    "# x (mm) Gain\n0.5,-1.25\n10,2",
    "#\tx (mm)\tGain\n0.5\t-1.25\n10\t2",
    "# x (mm), Gain\n0.5 -1.25\n10 2 # the last",
    "Envelope, mid-band gain 19.5 dBi\nRev. 2\n\nx (mm),Gain\n0.5,-1.25\n% a gap\n10,2",
    "Table 2;;\nDate;2024;\nx (mm);Gain;\n0,5;-1,25;\n10;2;",
]


@pytest.mark.parametrize("text", TABLES)
def test_each_spelling_gives_the_same_table(text):
    table = read_table(text)
    assert table.header == HEADER
    assert [row.cells for row in table.rows] == CELLS


@pytest.mark.parametrize("heading", ["x_mm", "Position (m)", "sep=;\nx_mm"])
def test_a_single_heading_makes_each_comma_decimal(heading):
    table = read_table(f"{heading}\n0,5\n1\n1,5")
    assert [row.cells for row in table.rows] == [["0.5"], ["1"], ["1.5"]]


@pytest.mark.parametrize("delimiter", [",", ", ", ";", "; ", "\t", " ", "    ", " | "])
def test_titles_names_units_and_decimal_commas_do_not_hide_the_delimiter(delimiter):
    titles = ["", "My array of 16 patches\n", "Envelope, mid-band gain 19.5 dBi\n\n", "# by a script, v2\n"]
    marks = "." if "," in delimiter else ".,"
    for title, name, unit, mark in itertools.product(titles, ([], ["E1"]), ("", "mm", " mm"), marks):
        header = ["name"] * len(name) + ["x", "y"]
        cells = [[*name, x + unit, y + unit] for x, y in [("-0.5", "12"), ("3", "4.25"), ("7.5", "-8.5")]]
        lines = [delimiter.join(row).replace(".", mark) for row in [header, *cells]]
        table = read_table(title + "\n".join(lines))
        assert table.header == header
        read = [[cell.replace(" ", "") for cell in row.cells] for row in table.rows]
        assert read == [[cell.replace(" ", "") for cell in row] for row in cells]


@pytest.mark.parametrize("text", ["10 2,5\n20 3,5", "10° -2,5 dB\n20° -3,5 dB", "E1 2,5\nE2 3,5"])
def test_a_comma_among_spaces_needs_a_header_or_a_clear_spelling(text):
    with pytest.raises(InputError, match="on line 1 may part two cells or mark decimals"):
        read_table(text)
    assert "2.5" in read_table(text.replace(",", ".")).rows[0].cells[1]
    assert "2.5" in read_table("x y\n" + text).rows[0].cells[1]
    parted = re.sub(r",| (?=-?\d)", ", ", text)
    assert read_table(parted).rows[0].cells[2].startswith("5")


@pytest.mark.parametrize(
    ("text", "delimiter", "advice"),
    [
        ("x,y\n0.5\t1\n2\t3", ",", "on line 2 has several numbers; put commas"),
        ("x\ty\n0.5\t1\n2 3", "\t", "on line 3 has several numbers; put tabs"),
        ("0.5 1\n2;3", " ", "on line 2 has several numbers; put spaces"),
    ],
)
def test_a_second_delimiter_is_refused_and_the_advice_works(text, delimiter, advice):
    with pytest.raises(InputError, match=advice):
        read_table(text)
    table = read_table(re.sub("[,;\t ]", delimiter, text))
    assert [row.cells for row in table.rows] == [["0.5", "1"], ["2", "3"]]


def test_thousands_that_are_grouped_by_a_space_make_no_column():
    text = "1 200\t5\n1 400\t7"
    with pytest.raises(InputError, match=r"'1 200' on line 1 .* no spaces within a number"):
        read_table(text)
    assert [row.cells for row in read_table(text.replace(" ", "")).rows] == [["1200", "5"], ["1400", "7"]]


@pytest.mark.parametrize(
    "names",
    [
        ["Theta [deg.]", "Phi   [deg.]", "Abs(Phi  )[dBi   ]"],
        ["Theta [deg]", "dB(Gain) [] - Freq='10GHz' Phi='0deg'", "dB(Gain) [] - $a='1 mm'"],
        ["Angle off axis (deg)", "Largest gain (dBi)"],
        ["Angle deg", "Gain dBi"],
        ["Angle", "dBi"],
    ],
)
@pytest.mark.parametrize("gap", [" ", "   "])
def test_headings_keep_their_spaces_in_a_table_that_spaces_part(names, gap):
    assert read_table(gap.join(names) + "\n" + " 1" * len(names)).header == names


@pytest.mark.parametrize("text", ["x position y position\n1 2", "# x (mm)\n1,2.5"])
def test_words_that_do_not_give_one_name_to_each_column_are_a_title(text):
    table = read_table(text)
    assert (table.titles, table.header) == ([text.split("\n")[0]], None)


@given(st.text("a1 ,;|\t'\"\n", max_size=30))
def test_any_text_gets_a_delimiter_that_it_has_or_else_spaces(text):
    assert delimiter_of(text) in {SPACES, *set(text) & set(",;|\t")}


NUMBERS = st.floats(-1e6, 1e6).map(repr)
REMARKS = st.text("ab ,;|\t'\"", max_size=8).map(lambda text: f"a{text}b")


@given(st.lists(st.tuples(NUMBERS, NUMBERS, REMARKS), min_size=1, max_size=5), st.sampled_from(",;\t"))
def test_what_csv_writes_is_read_back(rows, delimiter):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows([("x", "y", "remark"), *rows])
    table = read_table(file.getvalue())
    assert table.header == ["x", "y", "remark"]
    assert [tuple(row.cells) for row in table.rows] == rows


def test_titles_and_line_numbers_are_kept():
    table = read_table('My array\n\n# by a script\nx,note\n1,"two\nlines"\n\n2,"a, b"')
    assert table.titles == ["My array", "# by a script"]
    assert table.rows == [(5, ["1", "two\nlines"]), (8, ["2", "a, b"])]


@pytest.mark.parametrize(
    ("text", "header", "first_row"),
    [
        ("x_mm\n0.5\n1", ["x_mm"], ["0.5"]),
        ("x,y,note\n0,1,a;b\n2,3,a;b\n4,7,a;b", ["x", "y", "note"], ["0", "1", "a;b"]),
        ('"x\n(mm)",y\n0.5,1\n2,3', ["x\n(mm)", "y"], ["0.5", "1"]),
        ("1.5\t\t2\n14.25\t5", None, ["1.5", "2"]),
        ("Rev. 2\n1.5\t2\n4\t5", None, ["1.5", "2"]),
        ("5 to 10,-20\n10 to 30,-25", None, ["5 to 10", "-20"]),
        ("10,20\n30,40", None, ["10", "20"]),
        ("A long title\n10 20\n30 40", None, ["10", "20"]),
        ("Angle,Gain\ndeg,dBi\n10,20", ["Angle [deg]", "Gain [dBi]"], ["10", "20"]),
        ("Angle  Gain dBi\n10 20 dBi", ["Angle", "Gain dBi"], ["10", "20dBi"]),
        ("Theta [deg.]  Abs(Phi  )[dBi   ]\n0 1", ["Theta [deg.]", "Abs(Phi  )[dBi   ]"], ["0", "1"]),
        ("#,x\n1,0.5\n2,1", ["", "x"], ["1", "0.5"]),
        ("name;x\n1,5;1,5\n2,5;2", ["name", "x"], ["1,5", "1.5"]),
        ("x;y\n1,234;0,5", ["x", "y"], ["1.234", "0.5"]),
        (
            "x,note\n1,a remark of very many words\n2,and one more like it",
            ["x", "note"],
            ["1", "a remark of very many words"],
        ),
        # A faulty first row stays a row, so that the caller reports it.
        ("x,y\noops,1\n2,3\n4,5", ["x", "y"], ["oops", "1"]),
        ("x,y\n1\n2,3\n4,5", ["x", "y"], ["1"]),
        ("y,x\nTop side\n0.5,1.5\n2,3", ["y", "x"], ["Top side"]),
        ("A title\n(180),(12)\n10,20\n30,40", None, ["(180)", "(12)"]),
        ("3°,-22., dB\n8°,-23 dB\n9°,-24 dB", None, ["3°", "-22.", "dB"]),
        ("E1,0.5\nE2,7\n3", None, ["E1", "0.5"]),
        ("oops,1\n2,3\n4,5", None, ["oops", "1"]),
    ],
)
def test_the_header_is_told_from_the_first_row(text, header, first_row):
    table = read_table(text)
    assert (table.header, table.rows[0].cells) == (header, first_row)


@pytest.mark.parametrize(
    ("text", "number"),
    [("x;y\n0;1,234\n5;7", "1,234"), ('x,y\n0.5,"1,234"\n5,7', "1,234"), ("x;y\n0,5;1.234\n5;7", "1.234")],
)
def test_a_number_that_may_have_thousands_is_refused_and_each_fix_works(text, number):
    with pytest.raises(InputError, match=f"'{number}' on line 2") as error:
        read_table(text)
    fixes = re.search(r"as '(.*)' or as '(.*)', with no decimal comma", str(error.value)).groups()
    for fix, value in zip(fixes, (1.234, 1234), strict=True):
        fixed = text.replace(number, fix).replace("0,5;", "0.5;")
        assert float(read_table(fixed).rows[0].cells[1]) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y\n0,5;1\n1.5;2", "'0,5' on line 2 has a comma where other numbers"),
        ("x;y\n0;600\n0;1.200", "'1.200' on line 3 may mark decimals or thousands.* '1.2' or as '1200'"),
        ('x,note\n1,"open\n2,b', "quote that opens on line 2"),
        ("1\n" * (limits.TEXT_LINES + 1), "past the limit"),
    ],
    ids=["mixed marks", "grouped by points", "open quote", "too long"],
)
def test_a_damaged_table_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text)
