"""Tables of far fields, which are read by what their headings mean."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from mangling import mangled_texts

import adsrepo
from adsrepo.attachments import Attachment
from adsrepo.io.far_fields import cells, reader
from adsrepo.io.far_fields.choice import PatternQuery

pytestmark = pytest.mark.usefixtures("coarse_worst_cases")

THETA, PHI = (axis.ravel() for axis in np.meshgrid(np.arange(0, 91, 6.0), np.arange(0, 360, 30.0)))
SIGNED_THETAS = np.arange(-90, 91, 6.0)
UNIT_FIELD = [0.1, 0.7, -0.5, 0.5]
"""The real and imaginary parts of two components whose power is 1."""


def gain(theta, phi):
    """The pattern that every table here describes."""
    sine = np.sin(np.radians(theta))
    return 4 * (1.001 - sine**2) * (1 + 0.5 * sine * np.cos(np.radians(phi)))


def db(power):
    return 10 * np.log10(power)


def table_text(columns, separator=","):
    header = separator.join(f'"{name}"' for name in columns)
    rows = [separator.join(f"{value:.7g}" for value in row) for row in zip(*columns.values(), strict=True)]
    return "\n".join([header, *rows]) + "\n"


def long_table(columns):
    return table_text({"Phi [deg]": PHI, "Theta [deg]": THETA} | columns)


def read(text, element_columns=None):
    """Return the element in a text, and the notes on it."""
    return reader.parse(
        Attachment("table.txt", text.encode()), text, PatternQuery.of(1e10, None, element_columns)
    )


def assert_is_the_pattern(element, phis=PHI):
    sines = np.sin(np.radians(THETA))
    powers = element.power(sines * np.cos(np.radians(phis)), sines * np.sin(np.radians(phis)))
    assert np.ptp(db(powers / gain(THETA, phis))) < 0.01


TOTAL = gain(THETA, PHI)
CROSS = TOTAL * (0.02 + THETA / 200)
CO = TOTAL - CROSS
UNRELATED = 1.5 + np.cos(THETA)
# Each case gives what the element's name must say, and the columns.
LEVEL_COLUMNS = [
    ("total gain", {"dB(GainTotal) []": db(TOTAL)}),
    ("total gain", {"GainTotal []": TOTAL}),
    ("total gain", {"dB(AxialRatioValue) []": UNRELATED, "dB(GainTotal) []": db(TOTAL)}),
    ("total gain", {"dB(GainPhi) []": db(CROSS), "dB(GainTotal) []": db(TOTAL)}),
    ("total gain", {"10^(dB10normalize(GainTotal)/20) []": np.sqrt(TOTAL / TOTAL.max())}),
    ("total gain", {"sqrt(GainTotal) []": np.sqrt(TOTAL)}),
    ("total gain", {"dB(GainTotal)-max(dB(GainTotal)) []": db(TOTAL / TOTAL.max())}),
    ("LHCP + RHCP realised gain", {"dB(RealizedGainLHCP) []": db(CROSS), "dB(RealizedGainRHCP) []": db(CO)}),
    ("co + cross", {"Cross-pol (dB)": db(CROSS), "XPD (dB)": UNRELATED, "Co-pol (dB)": db(CO)}),
    ("θ + φ field", {"dB(rETheta) []": db(CO), "dB(rEPhi) []": db(CROSS)}),
    (
        "θ + φ field",
        {
            "mag(rETheta) [mV]": 1e3 * np.sqrt(CO),
            "ang_deg(rETheta) [deg]": UNRELATED,
            "mag(rEPhi) [V]": np.sqrt(CROSS),
        },
    ),
    (
        "θ + φ field",
        {
            "re(rETheta) [V]": 0.6 * np.sqrt(CO),
            "im(rETheta) [V]": -0.8 * np.sqrt(CO),
            "re(rEPhi) [V]": 0.6 * np.sqrt(CROSS),
            "im(rEPhi) [V]": -0.8 * np.sqrt(CROSS),
        },
    ),
]


@pytest.mark.parametrize(("description", "columns"), LEVEL_COLUMNS)
def test_a_heading_tells_the_quantity_and_its_scale(description, columns):
    element, _ = read(long_table(columns))
    assert_is_the_pattern(element)
    assert description in element.name


@pytest.mark.parametrize(
    ("name", "unit", "scale"),
    [("Dir.", "dBi", db), ("Grlz", "", abs), ("E", "V/m", np.sqrt), ("E", "dBV/m", db), ("P", "W/m2", abs)],
)
def test_each_quantity_that_cst_exports_is_read(name, unit, scale):
    columns = {
        "Theta [deg.]": THETA,
        "Phi   [deg.]": PHI,
        f"Abs({name:5})[{unit:6}]": scale(TOTAL),
        f"Abs(Cross)[{unit:6}]": scale(CROSS),
        "Phase(Cross)[deg.]": UNRELATED,
        f"Abs(Copol)[{unit:6}]": scale(CO),
        "Phase(Copol)[deg.]": UNRELATED,
        "Ax.Ratio[dB    ]": UNRELATED,
    }
    rows = ["".join(f"{value:18.6e}" for value in row) for row in zip(*columns.values(), strict=True)]
    element, notes = read("\n".join(["  ".join(columns), "-" * 150, *rows]) + "\n")
    assert_is_the_pattern(element)
    assert not any("Not used" in note for note in notes)


def test_a_wide_table_has_a_column_for_each_cut_and_frequency():
    columns = {"Theta [deg]": SIGNED_THETAS}
    for phi in (0, 90):
        columns[f"dB(GainTotal) [] - Freq='12GHz' Phi='{phi}deg'"] = np.zeros(len(SIGNED_THETAS))
    for phi in (0, 90):
        columns[f"dB(GainTotal) [] - Freq='10GHz' Phi='{phi}deg'"] = db(gain(SIGNED_THETAS, phi))
    element, _ = read(table_text(columns))
    assert_is_the_pattern(element, phis=PHI // 90 * 90)
    assert "10 GHz" in element.name


def test_a_row_below_the_header_gives_the_units():
    text = table_text({"theta": np.radians(THETA), "phi": PHI, "gain": db(TOTAL) + 30}, "\t")
    header, rows = text.split("\n", 1)
    element, _ = read(f"{header}\nrad\tdeg\tdBi\n{rows}")
    assert_is_the_pattern(element)


def grasp_text(component_kind):
    lines = []
    for phi in range(0, 180, 30):
        lines += ["Field data in cuts", f"-90 6 31 {phi} {component_kind} 1 2"]
        rows = np.outer(np.sqrt(gain(SIGNED_THETAS, phi)), UNIT_FIELD)
        lines += [" ".join(map(str, row)) for row in rows]
    return "\n".join(lines) + "\n"


TWO_DESIGNS = table_text(
    {
        "L1 [mm]": np.repeat([6, 7], len(TOTAL)),
        "Phi [deg]": np.tile(PHI, 2),
        "Theta [deg]": np.tile(THETA, 2),
        "dB(GainTotal) []": np.append(UNRELATED, db(TOTAL)),
    }
)
WITHOUT_HEADER = table_text({"a": THETA, "b": PHI, "c": db(TOTAL)}).split("\n", 1)[1]
# For each cause in an error, the table and the value of `element_columns` that settles it.
AMBIGUOUS_TABLES = {
    "differ in L1": (TWO_DESIGNS, "L1=7mm"),
    "may be dB, a power ratio or a field": (long_table({"level": np.sqrt(TOTAL)}), "level=field_linear"),
    "give different patterns": (
        long_table({"dB(GainTotal)": db(TOTAL), "dB(DirTotal)": UNRELATED}),
        "4=ignore",
    ),
    "not understood": (long_table({"exp(GainTotal) []": TOTAL}), "3=power_linear"),
    "3 columns have no header": (WITHOUT_HEADER, "theta,phi,db"),
}


@pytest.mark.filterwarnings("ignore:This format has no room")
@pytest.mark.parametrize("cause", AMBIGUOUS_TABLES)
def test_an_ambiguous_table_is_refused_until_its_columns_are_named_and_that_is_saved(cause):
    text, answer = AMBIGUOUS_TABLES[cause]
    with pytest.raises(adsrepo.InputError, match=f"{cause}.*`element_columns"):
        read(text)
    element, _ = read(text, answer)
    assert_is_the_pattern(element)

    Path("a.csv").write_text(text)
    analysis = adsrepo.analyze("0110100", element="a.csv", element_columns=answer, scan=20, scan_range=0)
    for name in ("saved.json", "saved.csv"):
        adsrepo.save(analysis, name)
        read_back = adsrepo.analyze(name).subarrays[0]
        assert read_back.psl_db.first_null == pytest.approx(analysis.subarrays[0].psl_db.first_null)


NOT_PATTERNS = {
    "no column of a gain or a field": long_table({"dB(AxialRatioValue) []": UNRELATED}),
    "only the cross-polar part": long_table({"Cross-pol (dB)": db(CROSS)}),
    "half of a complex field": long_table({"re(rETheta) [V]": TOTAL}),
    "Azimuth and elevation": table_text({"Azimuth": PHI, "Elevation": THETA, "Gain (dB)": db(TOTAL)}),
    "a ratio such as the cross-polar discrimination": grasp_text(7),
    "a Touchstone file, which is not read as a far field": "# GHz S RI R 50\n1 0 0\n",
    "a NEC deck": "CM a\nCE\nGW 1 3 0 0 0 0 0 1 0.001\n",
    "a PDF document": "%PDF-1.7\n",
}


@pytest.mark.parametrize("cause", NOT_PATTERNS)
def test_a_file_that_is_no_pattern_is_refused_with_its_cause(cause):
    Path("a.txt").write_text(NOT_PATTERNS[cause])
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze("0110100", element="a.txt")


def test_the_cuts_of_grasp_make_the_pattern():
    element, _ = read(grasp_text(3))
    assert_is_the_pattern(element)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
def test_an_ffd_file_may_have_other_separators(separator):
    with_phi_fastest = TOTAL.reshape(12, 16).T.ravel()
    rows = [[0, 90, 16], [0, 330, 12], *np.outer(np.sqrt(with_phi_fastest), UNIT_FIELD).tolist()]
    element, _ = read("\n".join(separator.join(map(str, row)) for row in rows))
    assert_is_the_pattern(element)


def test_a_beam_in_the_elements_null_is_pointed_out():
    def notes_at(scan):
        return " ".join(adsrepo.analyze("0110100", element="a.csv", scan=scan).notes)

    Path("a.csv").write_text(long_table({"GainTotal []": 0.01 + np.sin(np.radians(THETA)) ** 2}))
    assert "a null of the element, 20 dB below" in notes_at(0)
    assert "null of" not in notes_at(50)


def test_a_mangled_table_gives_a_pattern_or_an_input_error():
    texts = [long_table(columns) for _, columns in LEVEL_COLUMNS] + [
        grasp_text(1),
        TWO_DESIGNS,
        WITHOUT_HEADER,
    ]
    insertions = [*"0-.,;# \n\"e()[]^='", "", "1e400", "nan", "-inf"]
    for text in mangled_texts(texts, 300, np.random.default_rng(0), insertions, within=200):
        with suppress(adsrepo.InputError):
            element, _ = read(text)
            assert np.isfinite(element.power(0.1, 0.2))


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
def test_the_bars_round_a_magnitude_part_no_columns(delimiter):
    rows = [["Theta", "|Etheta|", "|Ephi|"], ["0", "1", "0.5"], ["45", "0.7", "0.25"]]
    sheet = cells.read("\n".join(map(delimiter.join, rows)))
    assert sheet.headings == rows[0]
    assert sheet.numbers(2).tolist() == [0.5, 0.25]
