import json
import shlex
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import adsrepo
from adsrepo.io import pipeline
from adsrepo.io.item import Hints

CASES = plain.FIXTURES / "cases"
X = [0.0, 0.61, 1.13, 2.02, 2.57]
METRES = 0.0299792458


@pytest.mark.parametrize(
    "case",
    list(map(json.loads, (CASES / "expected.jsonl").read_text().splitlines())),
    ids=lambda case: case["file"],
)
def test_files_like_those_that_people_publish(cli, case):
    words = shlex.split(case["command"].replace("{}", case["file"]))
    words = [CASES / word if (CASES / word).is_file() else word for word in words]
    found = cli(*words, "--json").json
    if "elements" in case:
        assert (found["ok"] or case["file"] == "pandas-mask.csv", found["sets"][0]["elements"]) == (
            True,
            case["elements"],
        )
    else:
        array = found["subarrays"][0]
        assert (array["k"], array["psl_db"]["first_null"]) == (
            case["k"],
            pytest.approx(case["psl_db"], abs=0.02),
        )
    assert cli(*words).code == 0


def currents(array):
    return array.weights * np.exp(1j * np.radians(array.phases_deg))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("0 0.61 1.13 2.02 2.57", {"unit": "wavelengths"}),
        ("0,0\n0,61\n1,13\n2,02\n2,57", {"unit": "wavelengths"}),
        ("0mm, 6.1mm, 1.13 cm, 20.2 mm, 0.0257m", {"wavelength": "1cm"}),
        ("x_nm\n0\n610\n1130\n2020\n2570\n", {"wavelength": "1um"}),
        ("Position (m)\n0\n0,61\n1,13\n2,02\n2,57", {"frequency": 343, "wave_speed": 343}),
        ("# Positions in mm\n0\n0.61\n1.13\n2.02\n2.57", {"wavelength": "1mm"}),
        ("# x y\n0 0\n0.61 0\n1.13 0\n2.02 0\n2.57 0", {"unit": "wavelengths"}),
        ("x,y\nλ,λ\n0,0\n0.61,0\n1.13,0\n2.02,0\n2.57,0", {}),
        ("| no | x/λ |\n|---|---|\n| 1 | 0 |\n| 2 | .61 |\n| 3 | 1.13 |\n| 4 | 2.02 |\n| 5 | 2.57 |", {}),
        ("A1 0 0\nA2 0.61 0\nA3 1.13 0\nA4 2.02 0\nA5 2.57 0", {"unit": "wavelengths"}),
        ("pos = [0 0.61 1.13 2.02 2.57; 0 0 0 0 0];", {"unit": "wavelengths"}),
        ("x = [0 0.61 1.13 2.02 2.57];\ny = [0 0 0 0 0];\nf = 299792458", {"unit": "m"}),
        ("1 0\n2 .61\n3 1.13\n4 2.02\n5 2.57", {"columns": "index,x_wavelengths"}),
        ("x_wl,amp\n0,1\n0.61,1\n0.8,0\n1.13,1\n2.02,1\n2.57,1", {}),
        ("x_wl,on\n0,1\n0.61,1\nNaN,0\n1.13,1\n2.02,1\n2.57,1", {}),
        (np.array(X), {"unit": "wavelengths"}),
        (np.array([X, [0] * 5, [2] * 5]), {"unit": "wavelengths"}),
        ({"x": X, "unit": "wavelengths"}, {}),
        ({"unit": "m", "frequency_hz": 299792458, "elements": [{"x": x, "y": 0} for x in X]}, {}),
    ],
)
def test_spellings_of_positions(source, options):
    result = adsrepo.analyze(source, **options)
    array = result.subarrays[0]
    assert array.positions_wavelengths == pytest.approx(np.column_stack([X, [0] * 5]))
    assert (result.shape, result.spacing, array.elements, array.psl_db.envelope) == (None,) * 4
    assert currents(array) == pytest.approx(np.ones(5))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0\n0.61\n1.13", {}, "--unit"),
        ("x,y\n0,0\n0.61,0.2", {}, "no unit"),
        ("x_mm\n0\n6.1", {}, "--frequency"),
        ("x_mm,y_wl\n0,0\n6.1,1", {"frequency": 1e9}, "kind of unit"),
        ("x_mm\n0\n6.1", {"unit": "m", "frequency": 1e9}, "--unit says m"),
        ("x (px),y (px),amp\n0,0,1\n1,3,1", {"unit": "m"}, "not known"),
        ("0\n0.61\n0.61", {"unit": "wavelengths"}, "line 2 and on line 3 are coincident"),
        ("0\nNaN\n0.61", {"unit": "wavelengths"}, "'NaN' on line 2"),
        ("nan\n0\n0.61", {"unit": "wavelengths"}, "'nan' on line 1"),
        ("0 0\n900 1\n3.3 900.7", {"unit": "wavelengths"}, "limit of 16,777,216 directions"),
        ("0,0\n0,5\n1,5", {"unit": "wavelengths"}, "one number or two"),
        ("1 0\n2 0.6\n3 1.1", {"unit": "wavelengths"}, "--columns index,x"),
        ("0 0 0 1\n.6 0 0 1\n1 1 0 1\n2 0 0 1", {"unit": "wavelengths"}, "--columns x,y,z,amplitude"),
        ("x_wl,amplitude\n0,-3\n0.6,0", {}, "amplitude=db"),
        ("x_wl,amplitude\n0,1\n0.6", {}, "line 3 has 1 cells"),
        ("x_wl,state\n0,OFF\n0.6,OFF", {}, "no element is on"),
        ("x_wl\n0\n0.61\n1.13", {"taper": "cosine"}, "--taper works on the slots"),
        ("x_wl\n0\n0.61\n1.13", {"spacing": 0.5}, "leave out --spacing"),
        ("0110100", {"wave_speed": 343}, "only with --frequency"),
        ("0110100", {"wavelength": "1cm", "frequency": 1e9}, "not both"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><MicArray><pos x="&b;"/></MicArray>', {}, "DTD"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><MicArray><pos x="1"/></MicArray>', {}, "DTD"),
        ("CE\nGW 1 7 0 0 0 0 1 0 .001\nGM 1 3 0 0 0 .5 0 0 0\nGE 0", {}, "GM card"),
    ],
)
def test_what_cannot_be_analysed_is_named(text, options, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze(text, **options)


def test_nothing_is_silently_ignored():
    table = {"x_wavelengths": X, "name": list("abcde"), "cable": [1.5, 2, 3, 4, 5]}
    rows = [list(table), *zip(*table.values(), strict=True)]
    Path("a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book = openpyxl.Workbook()
    for row in [["My array"], [], *rows]:
        book.active.append([None, *row])
    book.save("a.xlsx")
    np.savez("a.npz", **table)
    savemat("a.mat", table)
    savemat("struct.mat", {"x_wavelengths": X, "cable": {"loss": 1}})
    savemat("set.mat", {"D": [1, 2, 4], "N": 7, "cable": 0.3})
    xml = "".join(f'<pos Name="a" x="{x}" cable="1"/>' for x in X)
    design = adsrepo.design(7).to_dict()
    for source in (
        "a.csv", "a.xlsx", "a.npz", "a.mat", "struct.mat", "set.mat", table, f"<MicArray>{xml}</MicArray>",
        "cable = 0.3\n{1,2,4} mod 7", {"shape": [7], "elements": [1, 2, 4], "cable": 1},
        design | {"cable": 1},
    ):  # fmt: skip
        notes = [note for note in adsrepo.analyze(source, frequency="300MHz").notes if "Not used" in note]
        assert (len(notes), "'cable'" in notes[0], "'name'" in notes[0]) == (1, True, False), source
    assert "cable" in adsrepo.verify("set.mat").notes[0]
    assert "cable" in adsrepo.import_("set.mat").notes[0]
    assert "cable" in adsrepo.design(from_="set.mat").notes[0]


def test_variables_beside_the_positions_are_used():
    rng = np.random.default_rng(0)
    positions, weights = rng.uniform(0, 0.1, (3, 9)) * [[1], [1], [0]], np.exp(0.3j * rng.normal(size=9))
    savemat("a.mat", {"pos": positions, "w": weights, "fc": 1e10})
    np.savez("a.npz", positions_m=positions.T, weights=weights, frequency=1e10)
    for array in (adsrepo.analyze("a.mat", unit="m").subarrays[0], adsrepo.analyze("a.npz").subarrays[0]):
        assert array.positions_wavelengths == pytest.approx(positions[:2].T / METRES)
        assert currents(array) == pytest.approx(weights)
    savemat("b.mat", {"mask": [0, 1, 1, 0, 1, 0, 0], "d": 0.7, "theta0": 20, "w": np.arange(7) / 4})
    result = adsrepo.analyze("b.mat")
    assert (result.spacing, result.scan_deg, result.subarrays[0].weights.tolist()) == (
        (0.7,),
        (20, 0),
        [0.25, 0.5, 1],
    )


def test_a_scan_adds_to_the_phases():
    rows = "".join(f"{n / 2},{-180 * n * 0.2}\n" for n in range(20))
    beams = [adsrepo.analyze(f"x_wl,phase\n{rows}", scan=scan).subarrays[0].beam_deg[0] for scan in (0, 30)]
    assert np.sin(np.radians(beams)) == pytest.approx([0.2, 0.7], abs=1e-4)


def test_rounded_positions_keep_their_lattice_and_count_as_they_stand():
    x = [round((slot - 7) * 14.9896, 1) for slot in (0, 1, 2, 4, 5, 8, 10)]
    result = adsrepo.analyze(x, unit="mm", frequency="10GHz", shape=15)
    array = result.subarrays[0]
    assert (result.shape, array.elements.tolist()) == ((15,), [0, 1, 2, 4, 5, 8, 10])
    assert array.positions_wavelengths[:, 0] == pytest.approx(np.array(x) / 1000 / METRES, abs=1e-12)
    assert adsrepo.analyze([*x[:-1], x[-1] + 0.3], unit="mm", frequency="10GHz").shape is None
    assert adsrepo.verify({"x_mm": x}, shape=15).sets[0].title == "(15,7,3) DS"


def test_half_of_a_symmetric_line_of_positions():
    array = adsrepo.analyze("x_wl,amp\n0,1\n0.61,0.5\n1.13,0.2", symmetric="outward").subarrays[0]
    assert array.positions_wavelengths[:, 0].tolist() == [-1.13, -0.61, 0, 0.61, 1.13]
    assert array.weights.tolist() == [0.2, 0.5, 1, 0.5, 0.2]


def random_table(seed):
    """(text, options, positions in metres, weights) in a random spelling."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    count, axes, (unit, scale) = (
        rng.integers(4, 12),
        rng.integers(1, 4),
        pick(("mm", 1e-3), ("m", 1), ("cm", 1e-2)),
    )
    places = (rng.uniform(-0.2, 0.2, (count, axes)) / scale).round(pick(4, 6))
    form = pick("{} ({})", "{}[{}]", "{}_{}", "{} / {}", "pos_{} [{}]", "{}", "value", "none")
    delimiter, names = pick(",", ";", "\t", "  ", ", "), pick("xyz", "XYZ")
    columns = {
        form.format(a, unit) if "{" in form else a: [f"{v}{unit * (form == 'value')}" for v in own]
        for a, own in zip(names, places.T, strict=False)
    }
    weights, on = np.ones(count, complex), np.ones(count, bool)
    if form != "none":
        level, phase, kind = (
            rng.uniform(0.2, 1, count).round(3),
            rng.uniform(-3, 3, count).round(3),
            rng.integers(5),
        )
        columns |= [
            {}, {pick("amp", "Amplitude", "weight"): level},
            {pick("Amp[dB]", "gain_dB"): 20 * np.log10(level)},
            {"Magnitude": level, **pick({"Phase(deg)": np.degrees(phase)}, {"phase_rad": phase})},
            {pick("re", "Re(w)"): level * np.cos(phase), pick("im", "w_imag"): level * np.sin(phase)},
        ][kind]  # fmt: skip
        weights = (level if kind else 1) * np.exp(1j * phase * (kind > 2))
        if rng.integers(2):
            on[rng.integers(count)] = False
            name, *words = pick(
                ("state", "OFF", "ON"),
                ("alive", "False", "True"),
                ("failed", "yes", "no"),
                ("enabled", "0", "1"),
            )
            columns[name] = [words[int(flag)] for flag in on]
        columns |= pick(
            {},
            {"id": range(1, count + 1)},
            {"index": range(count)},
            {"name": [f"E{i}" for i in range(count)]},
        )
        columns = {name: columns[name] for name in rng.permutation(list(columns))}
    rows = [list(map(str, row)) for row in zip(*columns.values(), strict=True)]
    if delimiter in ";\t" and rng.integers(2):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    lines = [delimiter.join(row) for row in [list(columns)] * (form != "none") + rows]
    text = (
        pick("", "My array\n", "# made by a script\n\n")
        + pick("\n", "\r\n").join(lines)
        + pick("", "\n", "\n  \n")
    )
    options = {"unit": unit} if form in ("{}", "none") else {}
    return text, options, np.pad(places * scale, ((0, 0), (0, 3 - axes)))[on], weights[on]


def test_random_layouts_in_random_spellings_are_read_exactly_or_refused():
    refused = []
    for seed in range(600):
        text, options, positions, weights = random_table(seed)
        try:
            reading = pipeline.read(text.encode(), Hints.parse(None, False, None, any_layout=True, **options))
        except adsrepo.InputError as error:
            refused.append((text, error))
            continue
        (saved,) = reading.layouts or [item.saved for item in reading.items]
        (part,) = saved.parts
        own = np.ones(len(weights)) if part.weights is None else part.weights
        order, wanted = np.lexsort(part.positions.T), np.lexsort(positions.T)
        assert (saved.unit, part.positions[order]) == ("m", pytest.approx(positions[wanted])), text
        assert own[order] / abs(own).max() == pytest.approx(weights[wanted] / abs(weights).max()), text
        assert not [note for note in reading.notes if "Not used" in note], text
    assert len(refused) < 12, refused[:3]


@pytest.fixture(scope="module")
def samples(tmp_path_factory, seeded):
    folder = tmp_path_factory.mktemp("samples")
    design = adsrepo.design("3x5", k=7, scan=20, frequency="1GHz", interleave=True, db=seeded)
    off = adsrepo.analyze("x_wl,y_wl,phase\n0,0,0\n.6,.1,20\n.2,.9,50")
    for name in ("a.json", "a.csv", "a.nec", "a.hfss", "a.tsv", "a.feko"):
        adsrepo.save(design, folder / name)
    extra = [
        json.dumps(off.to_dict()),
        json.dumps({"x": X, "d": 0.5, "w": X}),
        "x_mm = [0:3];\nw = [1 2 3 4]",
    ]
    return [path.read_text() for path in sorted([*CASES.iterdir(), *folder.iterdir()])] + extra


EDITS = [
    *'019,;. \n\t[]{}()-+:=#"<>/|e',
    "",
    "",
    "nan",
    "1e400",
    "1e-400",
    "mm",
    "dB",
    "null",
    "0x",
    "²",
    "٣",
    "x,",
    "[]",
]
OPTIONS = [
    {}, {}, {"shape": 15}, {"shape": "3x5"}, {"unit": "mm"}, {"read_as": "hex", "shape": 15},
    {"read_as": "runs"}, {"read_as": "gaps"}, {"symmetric": "inward"},
    {"columns": "x,phase"}, {"columns": "index=x"},
]  # fmt: skip


@settings(max_examples=700)
@given(st.integers(0, 2**32))
def test_mangled_text_gives_a_result_or_our_own_error(samples, seed):
    rng = np.random.default_rng(seed)
    text = samples[rng.integers(len(samples))]
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(text) + 1)
        text = text[:at] + EDITS[rng.integers(len(EDITS))] + text[at + rng.choice([0, 1, 1, 3, 30, 9999]) :]
    with suppress(adsrepo.InputError):
        result = adsrepo.analyze(text.encode(), frequency="1GHz", **OPTIONS[rng.integers(len(OPTIONS))])
        assert json.dumps(result.to_dict(), allow_nan=False)
