"""Positions whose meaning rests on a title or on no header at all. What is in doubt is asked about."""

import re

import pytest

import adsrepo
from adsrepo import InputError
from adsrepo.io import pipeline
from adsrepo.io.contents import ReadingHints


def layout_of(text, **options):
    hints = ReadingHints.parse(None, False, None, any_layout=True, **options)
    reading = pipeline.read(text.encode(), hints)
    (layout,) = reading.layouts or [item.layout for item in reading.sets]
    return layout


def x_of(text, **options):
    return sorted(layout_of(text, **options).subarrays[0].positions[:, 0])


FOUR_BY_TWO = "0 0.61 1.13 2.02\n3.1 4.7 5.2 0.3"
# Each case is a text, the cause in its error, and the x that each piece of advice must give.
AMBIGUOUS = [
    (
        FOUR_BY_TWO,
        "2 rows of 4",
        [[0, 0.61, 1.13, 2.02], [0, 0.3, 0.61, 1.13, 2.02, 3.1, 4.7, 5.2], [0, 3.1]],
    ),
    (
        f"[{FOUR_BY_TWO}]",
        "2 rows of 4",
        [[0, 0.61, 1.13, 2.02], [0, 0.3, 0.61, 1.13, 2.02, 3.1, 4.7, 5.2], [0, 3.1]],
    ),
    ("1 0\n2 0.61\n3 1.13", "may only number the rows", [[1, 2, 3], [0, 0.61, 1.13]]),
    ("Ant 1 0\nAnt 2 0.61\nAnt 3 1.13", "may only number the rows", [[1, 2, 3], [0, 0.61, 1.13]]),
    ("1.0e+00 0\n2.0e+00 0.61\n3.0e+00 1.13", "may only number the rows", [[1, 2, 3], [0, 0.61, 1.13]]),
    ("0,1\n1,7\n3,2", "'3,2' on line 3 may be one number or two", [[0.1, 1.7, 3.2], [0, 1, 3]]),
    ("2,50\n0,5\n1,25", "may be one number or two", [[0.5, 1.25, 2.5], [0, 1, 2]]),
    ("1,5E-01\n+2,5E+00\n7,0E+00", "may be one number or two", [[0.15, 2.5, 7], [1, 2, 7]]),
    ("0,1;;\n1,7;;\n3,2;;", "may be one number or two", [[0.1, 1.7, 3.2], [0, 1, 3]]),
    ("A 0 0 0 1\nB 0.6 0 0 1\nC 1.1 1 0 1\nD 2 0 0 1", "5 columns", [[0, 0.6, 1.1, 2]]),
]


@pytest.mark.parametrize(("text", "cause", "answers"), AMBIGUOUS)
def test_each_reading_that_an_error_offers_gives_its_positions(text, cause, answers):
    with pytest.raises(InputError, match=cause) as error:
        layout_of(text, unit="m")
    advice = re.findall("`columns='(.*?)'`", str(error.value))
    for columns, answer in zip(advice, answers, strict=True):
        assert x_of(text, unit="m", columns=columns) == pytest.approx(answer)


def test_five_columns_are_in_metres_only_if_the_suffix_or_the_user_says_so():
    text = "0,0,0,1,0\n0.61,0,0,1,0\n1.13,0.2,0,1,0\n2.02,0,0,1,0\n"
    with pytest.raises(InputError, match="Feko") as error:
        layout_of(text)
    options = dict(re.findall(r"`(\w+)='(.*?)'`", str(error.value)))
    assert layout_of(text, **options).unit == "m"
    assert x_of(text, **options) == [0, 0.61, 1.13, 2.02]


@pytest.mark.parametrize("header", ["r theta", "# r (m), phi (deg)", "across,along"])
def test_a_header_that_is_not_understood_is_not_taken_for_x_and_y(header):
    text = f"{header}\n0.5, 10\n0.7, 50\n1.3, 200"
    with pytest.raises(InputError, match="names no positions"):
        layout_of(text, unit="m")
    assert x_of(text, unit="m", columns="y,x") == [10, 50, 200]
    assert x_of(text.replace(header, "y,x"), unit="m") == [10, 50, 200]


def test_rows_above_a_stray_bracket_are_not_taken_for_titles():
    with pytest.raises(InputError, match="on line 3"):
        layout_of("0\n0.61\n(1.13)", unit="m")


def test_a_coordinate_is_not_lost_in_a_name():
    with pytest.raises(InputError, match="'E1: 0' on line 1"):
        layout_of("E1: 0, 1\nE2: 2.5, 3\nE3: 4, 7", unit="m")
    with pytest.raises(InputError, match=r"'0.5\*' on line 1"):
        layout_of("0.5*, 1\n2.5*, 3\n4.1*, 7", unit="m")


def test_a_title_of_known_words_is_no_header():
    assert x_of("Element positions\n0 0.3\n0.61 0\n1.13 0.7", unit="m") == [0, 0.61, 1.13]


ROWS = "x,y\n0,0\n6.1,0\n11.3,2"


@pytest.mark.parametrize(
    "title",
    [
        "# unit: millimetres",
        "Units used: mm,",
        "## Unit = mm, Angle = deg.",
        "Positions of the 3 elements in mm",
        "All dimensions are in mm.",
        "Antenna coordinates [mm]",
        "in mm",
        "Substrate thickness in cm: 0.1\nPositions in mm",
    ],
)
def test_a_title_gives_the_unit_of_the_positions(title):
    assert x_of(f"{title}\n{ROWS}") == pytest.approx([0, 0.0061, 0.0113])


@pytest.mark.parametrize("title", ["Substrate thickness in mm", "# pitch of the holes (mm)", "Speed in m/s"])
def test_the_unit_of_something_else_is_not_that_of_the_positions(title):
    assert x_of(f"{title}\n{ROWS}", unit="m") == [0, 6.1, 11.3]
    assert layout_of(f"{title}\n{ROWS}").unit is None


def test_titles_that_disagree_are_refused_until_one_is_removed():
    with pytest.raises(InputError, match="'# unit: cm' and 'Positions in mm' disagree; remove one"):
        layout_of(f"# unit: cm\nPositions in mm\n{ROWS}")
    assert x_of(f"# unit: cm\n{ROWS}") == pytest.approx([0, 0.061, 0.113])


@pytest.mark.parametrize(
    ("text", "cause", "largest_x"),
    [
        ("Board in mm\n0 0\n40 0\n40 30", "unclear whether the title .* gives the unit", 0.04),
        ("0,0\n4,0\n4,3", "or two", 4),
    ],
)
def test_an_outline_is_advised_to_add_a_line_since_it_takes_no_options(text, cause, largest_x):
    hints = ReadingHints(read_as="positions", accepts_positions=True, is_outline=True)
    with pytest.raises(InputError, match=cause) as error:
        pipeline.read(text.encode(), hints)
    line = re.findall("'(.*?)'", str(error.value))[-1]
    (layout,) = pipeline.read(f"{line}\n{text}".encode(), hints).layouts
    assert layout.subarrays[0].positions[:, 0].max() == pytest.approx(largest_x)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7,78 mm\n14,96 mm\n", "one number or two"),
        ("Left 8,26\nRight 15,30\n", "may part two cells or mark decimals"),
    ],
)
def test_a_comma_that_may_be_decimal_never_parts_two_columns(text, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze(text, unit="mm", frequency="10GHz")


def test_a_commented_heading_still_gives_its_unit_when_the_comma_is_settled():
    text = "# x_mm\n0,5\n7\n19,25"
    with pytest.raises(InputError, match="`columns='x'` if the comma marks decimals"):
        layout_of(text)
    assert x_of(text, columns="x") == pytest.approx([0.0005, 0.007, 0.01925])


def test_whole_numbers_that_go_round_are_the_corners_of_an_aperture():
    hints = ReadingHints(read_as="positions", accepts_positions=True, is_outline=True)
    (layout,) = pipeline.read(b"0,0\n10,0\n10,5\n0,5", hints).layouts
    assert layout.subarrays[0].positions[:, :2].tolist() == [[0, 0], [10, 0], [10, 5], [0, 5]]


def test_tabs_and_spaces_may_be_mixed_in_a_list_of_casa():
    rows = ["-33.9 -712.7 -2.3 12. A001", "4.1 -700.1 -2.3 12. A002", "14.1 -650.1 -2.3 12. A003"]
    mixed = [row.replace(" ", "\t", count) for count, row in enumerate(rows, 1)]
    assert x_of("\n".join(["# coordsys=LOC", *mixed])) == pytest.approx([-33.9, 4.1, 14.1])


@pytest.mark.parametrize("header", ["", "x,\ty\n"])
def test_a_comma_before_a_tab_makes_no_name_of_a_number(header):
    assert x_of(f"{header}0.5,\t1.5\n2.5,\t7", unit="m") == [0.5, 2.5]
