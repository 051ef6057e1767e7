"""Reading layouts: positions, weights and states, in the spellings that people's files have."""

import json
import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import plain
import pytest
from scipy.io import savemat

import adsrepo
from adsrepo.io import pipeline
from adsrepo.io.contents import ReadingHints

pytestmark = pytest.mark.usefixtures("coarse_worst_cases")

CASES_FOLDER = plain.FIXTURES / "cases"
CASES = [json.loads(line) for line in (CASES_FOLDER / "expected.jsonl").read_text().splitlines()]
X = [0.0, 0.61, 1.13, 2.02, 2.57]
"""The positions of five elements that lie on no lattice."""
WAVELENGTH_AT_10_GHZ = 0.0299792458
IN_WAVELENGTHS = {"unit": "wavelengths"}


def complex_weights(subarray):
    return subarray.weights * np.exp(1j * np.radians(subarray.phases_deg))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_files_like_those_that_people_publish_give_the_known_answers(cli, case):
    words = shlex.split(case["command"].replace("{}", case["file"]))
    arguments = [CASES_FOLDER / word if (CASES_FOLDER / word).is_file() else word for word in words]
    run = cli(*arguments, "--json")
    assert run.code == 0
    result = run.json
    if "elements" in case:
        assert result["sets"][0]["elements"] == case["elements"]
        assert result["ok"] or case["file"] == "pandas-mask.csv"
    else:
        subarray = result["subarrays"][0]
        assert subarray["k"] == case["k"]
        assert subarray["psl_db"]["first_null"] == pytest.approx(case["psl_db"], abs=0.02)
    if "--element" not in words:  # With a far-field file, the figures take a second each time.
        assert cli(*arguments).code == 0


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("0 0.61 1.13 2.02 2.57", IN_WAVELENGTHS),
        ("0,0\n0,61\n1,13\n2,02\n2,57", IN_WAVELENGTHS | {"columns": "x"}),
        ("0mm, 6.1mm, 1.13 cm, 20.2 mm, 0.0257m", {"wavelength": "1cm"}),
        ("x_nm\n0\n610\n1130\n2020\n2570\n", {"wavelength": "1um"}),
        ("Position (m)\n0\n0,61\n1,13\n2,02\n2,57", {"frequency": 343, "wave_speed": 343}),
        ("# Positions in mm\n0\n0.61\n1.13\n2.02\n2.57", {"wavelength": "1mm"}),
        ("# x y\n0 0\n0.61 0\n1.13 0\n2.02 0\n2.57 0", IN_WAVELENGTHS),
        ("x,y\nλ,λ\n0,0\n0.61,0\n1.13,0\n2.02,0\n2.57,0", {}),
        ("| no | x/λ |\n|---|---|\n| 1 | 0 |\n| 2 | .61 |\n| 3 | 1.13 |\n| 4 | 2.02 |\n| 5 | 2.57 |", {}),
        ("A1 0 0\nA2 0.61 0\nA3 1.13 0\nA4 2.02 0\nA5 2.57 0", IN_WAVELENGTHS),
        ("pos = [0 0.61 1.13 2.02 2.57; 0 0 0 0 0];", IN_WAVELENGTHS),
        ("x = [0 0.61 1.13 2.02 2.57];\ny = [0 0 0 0 0];\nf = 299792458", {"unit": "m"}),
        ("1 0\n2 .61\n3 1.13\n4 2.02\n5 2.57", {"columns": "index,x_wavelengths"}),
        ("x_wl,amp\n0,1\n0.61,1\n0.8,0\n1.13,1\n2.02,1\n2.57,1", {}),
        ("x_wl,on\n0,1\n0.61,1\nNaN,0\n1.13,1\n2.02,1\n2.57,1", {}),
        (np.array(X), IN_WAVELENGTHS),
        (np.array([X, [0] * 5, [2] * 5]), IN_WAVELENGTHS),
        ({"x": X, "unit": "wavelengths"}, {}),
        ({"unit": "m", "frequency_hz": 299792458, "elements": [{"x": x, "y": 0} for x in X]}, {}),
    ],
)
def test_every_spelling_gives_the_same_positions(source, options):
    result = adsrepo.analyze(source, **options)
    subarray = result.subarrays[0]
    assert subarray.positions_wavelengths == pytest.approx(np.column_stack([X, np.zeros(5)]))
    assert complex_weights(subarray) == pytest.approx(np.ones(5))
    assert result.shape is None
    assert result.spacing is None
    assert subarray.elements is None
    assert subarray.psl_db.envelope is None


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0\n0.61\n1.13", {}, "`unit='mm'`"),
        ("x,y\n0,0\n0.61,0.2", {}, "no unit"),
        ("x_mm\n0\n6.1", {}, "`frequency"),
        ("x_mm,y_wl\n0,0\n6.1,1", {"frequency": 1e9}, "in wavelengths and others are lengths"),
        ("x_mm\n0\n6.1", {"unit": "m", "frequency": 1e9}, "`unit` says m"),
        ("x (px),y (px),amp\n0,0,1\n1,3,1", {"unit": "m"}, "not known"),
        ("0\n0.61\n0.61", IN_WAVELENGTHS, "line 2 and on line 3 are coincident"),
        ("0\nNaN\n0.61", IN_WAVELENGTHS, "'NaN' on line 2"),
        ("nan\n0\n0.61", IN_WAVELENGTHS, "'nan' on line 1"),
        ("0 0\n900 1\n3.3 900.7", IN_WAVELENGTHS, "limit of 16,777,216 sampled directions"),
        ("0,0\n0,5\n1,5", IN_WAVELENGTHS, "one number or two"),
        ("1 0\n2 0.6\n3 1.1", IN_WAVELENGTHS, "`columns='index,x'`"),
        ("0 0 0 1\n.6 0 0 1\n1 1 0 1\n2 0 0 1", IN_WAVELENGTHS, "`columns='x,y,z,amplitude'`"),
        ("x_wl,amplitude\n0,-3\n0.6,0", {}, "amplitude=db"),
        ("x_wl,amplitude\n0,1\n0.6", {}, "line 3 has 1 cell,"),
        ("x_wl,state\n0,OFF\n0.6,OFF", {}, "no element is switched on"),
        ("x_wl\n0\n0.61\n1.13", {"tile": "2x1"}, "`tile`: that option needs the slots"),
        ("x_wl\n0\n0.61\n1.13", {"spacing": 0.5}, "leave out `spacing`"),
        ("0110100", {"wave_speed": 343}, "only with `frequency`"),
        ("0110100", {"wavelength": "1cm", "frequency": 1e9}, "not both"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><MicArray><pos x="&b;"/></MicArray>', {}, "DTD"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><MicArray><pos x="1"/></MicArray>', {}, "DTD"),
        ("CE\nGW 1 7 0 0 0 0 1 0 .001\nGM 1 3 0 0 0 .5 0 0 0\nGE 0", {}, "GM card"),
    ],
)
def test_an_error_names_why_an_input_cannot_be_analysed(text, options, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze(text, **options)


@pytest.mark.parametrize("text", ["{1, 2, 4}", "{1, 2, 9} mod 7", "1.5 2 4"])
def test_numbers_that_are_no_slots_get_advice_on_positions_in_each_front_end(cli, text):
    with pytest.raises(adsrepo.InputError, match=r"if these are positions.*`unit='mm'`"):
        adsrepo.analyze(text)
    assert "if these are positions, give their unit, as in --unit mm" in cli("analyze", text).err
    assert "positions" not in cli("verify", text).err


def test_whatever_is_not_used_is_named_in_a_note():
    table = {"x_wavelengths": X, "name": list("abcde"), "cable": [1.5, 2, 3, 4, 5]}
    rows = [list(table), *zip(*table.values(), strict=True)]
    Path("table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    workbook = openpyxl.Workbook()
    for row in [["My array"], [], *rows]:
        workbook.active.append([None, *row])
    workbook.save("table.xlsx")
    np.savez("table.npz", **table)
    savemat("table.mat", table)
    savemat("struct.mat", {"x_wavelengths": X, "cable": {"loss": 1}})
    savemat("set.mat", {"D": [1, 2, 4], "N": 7, "cable": 0.3})
    nodes = "".join(f'<pos Name="a" x="{x}" cable="1"/>' for x in X)
    sources = [
        "table.csv",
        "table.xlsx",
        "table.npz",
        "table.mat",
        "struct.mat",
        "set.mat",
        table,
        f"<MicArray>{nodes}</MicArray>",
        "cable = 0.3\n{1,2,4} mod 7",
        {"shape": [7], "elements": [1, 2, 4], "cable": 1},
        adsrepo.design(7).to_dict() | {"cable": 1},
    ]
    for source in sources:
        notes = [note for note in adsrepo.analyze(source, frequency="300MHz").notes if "Not used" in note]
        assert len(notes) == 1, source
        assert "'cable'" in notes[0], source
        assert "'name'" not in notes[0], source
    assert "cable" in adsrepo.verify("set.mat").notes[0]
    assert "cable" in adsrepo.import_("set.mat").notes[0]
    assert "cable" in adsrepo.design(from_="set.mat").notes[0]


def test_variables_beside_the_positions_give_the_weights_and_the_frequency():
    rng = np.random.default_rng(0)
    positions = rng.uniform(0, 0.1, (3, 9))
    positions[2] = 0
    weights = np.exp(0.3j * rng.normal(size=9))
    savemat("layout.mat", {"pos": positions, "w": weights, "fc": 1e10})
    np.savez("layout.npz", positions_m=positions.T, weights=weights, frequency=1e10)
    for result in (adsrepo.analyze("layout.mat", unit="m"), adsrepo.analyze("layout.npz")):
        subarray = result.subarrays[0]
        assert subarray.positions_wavelengths == pytest.approx(positions[:2].T / WAVELENGTH_AT_10_GHZ)
        assert complex_weights(subarray) == pytest.approx(weights)


def test_variables_beside_a_mask_give_the_spacing_the_scan_and_the_weights():
    savemat("mask.mat", {"mask": [0, 1, 1, 0, 1, 0, 0], "d": 0.7, "theta0": 20, "w": np.arange(7) / 4})
    result = adsrepo.analyze("mask.mat")
    assert result.spacing == (0.7,)
    assert result.scan_deg == (20, 0)
    assert result.subarrays[0].weights.tolist() == [0.25, 0.5, 1]


@pytest.mark.parametrize(("scan_deg", "beam_u"), [(0, 0.2), (30, 0.7)])
def test_a_scan_adds_to_the_phases(scan_deg, beam_u):
    rows = "".join(f"{slot / 2},{-180 * slot * 0.2}\n" for slot in range(20))  # these steer to u = 0.2
    subarray = adsrepo.analyze(f"x_wl,phase\n{rows}", scan=scan_deg).subarrays[0]
    assert np.sin(np.radians(subarray.beam_deg[0])) == pytest.approx(beam_u, abs=1e-4)


def test_rounded_positions_keep_their_lattice_and_count_as_they_stand():
    slots = [0, 1, 2, 4, 5, 8, 10]
    x_mm = [round((slot - 7) * 14.9896, 1) for slot in slots]
    result = adsrepo.analyze(x_mm, unit="mm", frequency="10GHz", shape=15)
    subarray = result.subarrays[0]
    assert result.shape == (15,)
    assert subarray.elements.tolist() == slots
    x_wavelengths = np.array(x_mm) / 1000 / WAVELENGTH_AT_10_GHZ
    assert subarray.positions_wavelengths[:, 0] == pytest.approx(x_wavelengths, abs=1e-12)
    assert adsrepo.verify({"x_mm": x_mm}, shape=15).sets[0].title == "(15,7,3) DS"

    x_mm[-1] += 0.3  # more than rounding can explain
    assert adsrepo.analyze(x_mm, unit="mm", frequency="10GHz").shape is None


def test_half_of_a_symmetric_line_of_positions_is_mirrored():
    subarray = adsrepo.analyze("x_wl,amp\n0,1\n0.61,0.5\n1.13,0.2", symmetric="outward").subarrays[0]
    assert subarray.positions_wavelengths[:, 0].tolist() == [-1.13, -0.61, 0, 0.61, 1.13]
    assert subarray.weights.tolist() == [0.2, 0.5, 1, 0.5, 0.2]


# Random layouts in random spellings.


@dataclass
class RandomTable:
    """The text of a table, the options that it needs, and the elements that are on."""

    text: str
    options: dict
    positions_m: np.ndarray
    weights: np.ndarray


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_weight_columns(rng, count):
    """Return columns of weights in a random form, and the complex weights that they stand for."""
    amplitudes = rng.uniform(0.2, 1, count).round(3)
    phases = rng.uniform(-3, 3, count).round(3)
    weights = amplitudes * np.exp(1j * phases)
    form = pick(rng, "uniform", "linear", "decibels", "polar", "cartesian")
    if form == "uniform":
        return {}, np.ones(count)
    if form == "linear":
        return {pick(rng, "amp", "Amplitude", "weight"): amplitudes}, amplitudes
    if form == "decibels":
        return {pick(rng, "Amp[dB]", "gain_dB"): 20 * np.log10(amplitudes)}, amplitudes
    if form == "polar":
        phase_column = pick(rng, {"Phase(deg)": np.degrees(phases)}, {"phase_rad": phases})
        return {"Magnitude": amplitudes} | phase_column, weights
    return {pick(rng, "re", "Re(w)"): weights.real, pick(rng, "im", "w_imag"): weights.imag}, weights


def random_state_column(rng, count):
    """Return either no column or one that turns an element off, and the rows that are on."""
    is_on = np.ones(count, bool)
    if rng.integers(2) == 0:
        return {}, is_on
    is_on[rng.integers(count)] = False
    heading, off_word, on_word = pick(
        rng,
        ("state", "OFF", "ON"),
        ("alive", "False", "True"),
        ("failed", "yes", "no"),
        ("enabled", "0", "1"),
    )
    return {heading: np.where(is_on, on_word, off_word)}, is_on


def write_in_random_style(rng, columns, *, has_header):
    """Return columns as text, with a random delimiter, decimal mark, title and line end."""
    delimiter = pick(rng, ",", ";", "\t", "  ", ", ")
    rows = [[str(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    if delimiter in (";", "\t") and rng.integers(2):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if has_header:
        rows.insert(0, list(columns))
    title = pick(rng, "", "My array\n", "# made by a script\n\n")
    line_end = pick(rng, "\n", "\r\n")
    return title + line_end.join(delimiter.join(row) for row in rows) + pick(rng, "", "\n", "\n  \n")


def random_table(seed):
    """Return a random layout in a random spelling."""
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 12)
    axis_count = rng.integers(1, 4)
    unit, metres = pick(rng, ("mm", 1e-3), ("m", 1), ("cm", 1e-2))
    positions = (rng.uniform(-0.2, 0.2, (count, axis_count)) / metres).round(pick(rng, 4, 6))
    # The unit is in each heading in one of five forms, or in each cell, or in no part of the text.
    style = pick(rng, "{} ({})", "{}[{}]", "{}_{}", "{} / {}", "pos_{} [{}]", "cells", "no unit", "no header")
    columns = {}
    for axis, values in zip(pick(rng, "xyz", "XYZ"), positions.T, strict=False):
        heading = style.format(axis, unit) if "{}" in style else axis
        columns[heading] = [f"{value}{unit}" for value in values] if style == "cells" else values

    weights = np.ones(count)
    is_on = np.ones(count, bool)
    if style != "no header":
        weight_columns, weights = random_weight_columns(rng, count)
        state_column, is_on = random_state_column(rng, count)
        names = [f"E{row}" for row in range(count)]
        label_column = pick(rng, {}, {"id": range(1, count + 1)}, {"index": range(count)}, {"name": names})
        columns |= weight_columns | state_column | label_column
        columns = {heading: columns[heading] for heading in rng.permutation(list(columns))}

    text = write_in_random_style(rng, columns, has_header=style != "no header")
    options = {"unit": unit} if style in ("no unit", "no header") else {}
    positions_m = np.pad(positions * metres, ((0, 0), (0, 3 - axis_count)))
    return RandomTable(text, options, positions_m[is_on], weights[is_on])


def test_random_layouts_in_random_spellings_are_read_exactly_or_refused():
    refusals = []
    for seed in range(300):
        table = random_table(seed)
        hints = ReadingHints.parse(
            shape=None, one_based=False, read_as=None, any_layout=True, **table.options
        )
        try:
            reading = pipeline.read(table.text.encode(), hints)
        except adsrepo.InputError as error:
            refusals.append((table.text, error))
            continue
        (layout,) = reading.layouts or [item.layout for item in reading.sets]
        (subarray,) = layout.subarrays
        order = np.lexsort(subarray.positions.T)
        expected_order = np.lexsort(table.positions_m.T)
        assert layout.unit == "m", table.text
        assert subarray.positions[order] == pytest.approx(table.positions_m[expected_order]), table.text

        weights = np.ones(len(order)) if subarray.weights is None else subarray.weights
        expected_weights = table.weights[expected_order] / abs(table.weights).max()
        assert weights[order] / abs(weights).max() == pytest.approx(expected_weights), table.text
        assert not [note for note in reading.notes if "Not used" in note], table.text
    assert len(refusals) < 6, refusals[:3]


# Damaged files.

INSERTIONS = [*'019,;. \n\t[]{}()-+:=#"<>/|e', "", "", "nan", "1e400", "1e-400", "mm", "dB", "null"]
INSERTIONS += ["0x", "²", "٣", "x,", "[]"]
READING_OPTIONS = [
    {},
    {},
    {"shape": 15},
    {"shape": "3x5"},
    {"unit": "mm"},
    {"read_as": "hex", "shape": 15},
    {"read_as": "runs"},
    {"read_as": "gaps"},
    {"symmetric": "inward"},
    {"columns": "x,phase"},
    {"columns": "index=x"},
]


@pytest.fixture
def sample_texts(tmp_path, seeded):
    """The text of each published case, of a design in each format, and of a few other layouts."""
    design = adsrepo.design("3x5", k=7, scan=20, frequency="1GHz", interleave=True, db=seeded)
    exports = [tmp_path / f"design.{suffix}" for suffix in ("json", "csv", "nec", "hfss", "tsv", "feko")]
    for path in exports:
        adsrepo.save(design, path)
    off_lattice = adsrepo.analyze("x_wl,y_wl,phase\n0,0,0\n.6,.1,20\n.2,.9,50")
    return [
        *(path.read_text() for path in [*sorted(CASES_FOLDER.iterdir()), *exports]),
        json.dumps(off_lattice.to_dict()),
        json.dumps({"x": X, "d": 0.5, "w": X}),
        "x_mm = [0:3];\nw = [1 2 3 4]",
    ]


def mangle(rng, text):
    """Replace up to four random stretches of a text by something that may confuse a reader."""
    for _ in range(rng.integers(1, 5)):
        start = rng.integers(len(text) + 1)
        end = start + pick(rng, 0, 1, 1, 3, 30, 9999)
        text = text[:start] + pick(rng, *INSERTIONS) + text[end:]
    return text


@pytest.mark.filterwarnings("ignore::adsrepo.runtime.progress.OmissionWarning")
def test_mangled_text_gives_a_finite_result_or_an_input_error(sample_texts):
    result_count = 0
    # The seeds are fixed, since damage can make a wide layout with heights, whose steering takes minutes.
    for seed in range(350):
        rng = np.random.default_rng(seed)
        text = mangle(rng, pick(rng, *sample_texts))
        try:
            result = adsrepo.analyze(text.encode(), frequency="1GHz", **pick(rng, *READING_OPTIONS))
        except adsrepo.InputError:
            continue
        assert json.dumps(result.to_dict(), allow_nan=False), seed
        result_count += 1
    assert result_count > 10
