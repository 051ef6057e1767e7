import csv
import json
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo

NAMES = ["a.json", "a.csv", "a.npz", "a.mat", "a.nec", "a.hfss", "a.tsv", "a.feko"]
RNG = np.random.default_rng(1)
SCATTERED = {
    "x_mm": RNG.uniform(-50, 50, 20),
    "y_mm": RNG.uniform(-50, 50, 20),
    "amp": RNG.uniform(0.3, 1, 20),
}
MAKERS = {
    "line": lambda: adsrepo.design(31, k=15, scan=25, taper="taylor:25", frequency="10GHz"),
    "plane": lambda: adsrepo.design("5x7", k=17, scan=(30, 60), spacing=(0.5, 0.45), frequency="10GHz"),
    "pair": lambda: adsrepo.design(19, interleave=True, scan=-20, frequency="10GHz"),
    "phased": lambda: adsrepo.analyze(
        SCATTERED | {"phase": RNG.normal(0, 20, 20)}, scan=10, frequency="10GHz"
    ),
    "heights": lambda: adsrepo.analyze(
        SCATTERED | {"z_mm": RNG.uniform(0, 9, 20)}, scan=(20, 30), frequency="10GHz"
    ),
    "along y": lambda: adsrepo.analyze(
        {"y_mm": SCATTERED["y_mm"], "x_mm": [0] * 20}, scan=15, frequency="10GHz"
    ),
}


def figures(array):
    return array.k, array.psl_db.first_null, array.hpbw_deg, array.directivity_dbi


@pytest.mark.parametrize("kind", MAKERS)
def test_every_export_reads_back_to_the_same_figures(kind):
    made = MAKERS[kind]()
    for name in NAMES:
        adsrepo.save(made, name)
        bare = name in ("a.hfss", "a.tsv", "a.feko")  # these have no place for the shape
        read = adsrepo.analyze(name, **({"frequency": "10GHz", "shape": made.shape} if bare else {}))
        mine, theirs = read.subarrays[0], made.subarrays[0]
        assert figures(mine) == pytest.approx(figures(theirs), abs=2e-3), name
        assert mine.positions_wavelengths == pytest.approx(theirs.positions_wavelengths, abs=1e-4), name
        assert (read.shape, mine.psl_db.envelope) == (
            made.shape,
            pytest.approx(theirs.psl_db.envelope, abs=0.02),
        ), name
        assert mine.broadening == pytest.approx(theirs.broadening, abs=1e-3), name
        assert kind == "pair" or not [note for note in read.notes if "Not used" in note], name


def expected_psl(array, keep=slice(None), moved=0.0, turned=0.0):
    first = np.arange(array.k) == 0
    positions = array.positions_wavelengths + np.outer(first, [moved, 0])
    currents = array.weights * np.exp(1j * np.radians(array.phases_deg + turned * first))
    return pytest.approx(plain.Direct(positions[keep], currents[keep], line_deg=0).psl_db, abs=0.01)


def psl(source, **options):
    return adsrepo.analyze(source, **options).subarrays[0].psl_db.first_null


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.csv", ""), ("a.nec", "EX"), ("a.nec", "GW"), ("a.hfss", ""), ("a.tsv", ""), ("a.feko", "")],
)
def test_a_deleted_row_is_a_missing_element(name, start):
    made = MAKERS["line"]()
    adsrepo.save(made, name)
    lines = Path(name).read_text().splitlines()
    lines.remove([line for line in lines if line.startswith(start)][-3])
    Path(name).write_text("\n".join(lines))
    assert psl(name, frequency="10GHz") == expected_psl(made.subarrays[0], np.arange(15) != 12)


@pytest.mark.parametrize(
    ("column", "change", "effect"),
    [
        ("phase_deg", 70, {"turned": 70}),
        ("x_wavelengths", -0.13, {"moved": -0.13}),
        ("x_m", -0.003, {"moved": -0.10007}),
    ],
)
def test_an_edited_cell_counts(column, change, effect):
    made = MAKERS["line"]()
    adsrepo.save(made, "a.csv")
    rows = list(csv.reader(Path("a.csv").read_text().splitlines()))
    rows[1][rows[0].index(column)] = str(float(rows[1][rows[0].index(column)]) + change)
    assert psl("\n".join(map(",".join, rows))) == expected_psl(made.subarrays[0], **effect)


def test_whichever_part_of_a_json_file_is_edited_counts():
    made = MAKERS["line"]()

    def edited(change):
        document = json.loads(json.dumps(made.to_dict()))
        change(document["subarrays"][0])
        return document

    def turn(array):
        array["phases_deg"][0] += 70

    assert psl(edited(turn)) == expected_psl(made.subarrays[0], turned=70)
    for keys in (("elements", "weights"), ("positions_wavelengths", "weights", "phases_deg")):
        shorter = edited(lambda array, keys=keys: [array[key].pop() for key in keys])
        assert psl(shorter) == expected_psl(made.subarrays[0], slice(-1))
    assert psl(made.to_dict() | {"spacing": [0.9]}) == psl(made, spacing=0.9) == pytest.approx(0, abs=1e-6)


def test_sound_keeps_its_wavelength():
    made = adsrepo.design(13, k=4, frequency="2kHz", wave_speed=343, spacing="7cm")
    assert "--wave-speed 343" in made.command
    for name in NAMES[:5]:
        adsrepo.save(made, name)
        read = adsrepo.analyze(name)
        assert (read.wavelength_m, read.spacing[0]) == pytest.approx((0.1715, 0.07 / 0.1715))


def test_a_cst_project_is_never_replaced(cli):
    command = ["design", 7, "--frequency", "1GHz", "-o", "a.cst"]
    assert [".tsv" in cli(*command).err for _ in range(2)] == [True, True]
    assert Path("a.cst").read_text().startswith("# unit")
    Path("a.cst").write_bytes(b"DE\x03\x04 a project")
    run = cli(*command)
    assert (run.code, "a.tsv" in run.err, Path("a.cst").read_bytes()[:2]) == (2, True, b"DE")


def test_the_feko_export_names_its_unit(cli):
    assert "unit to metres" in cli("design", 7, "--frequency", "1GHz", "-o", "a.feko").err


@pytest.mark.parametrize("kind", ["heights", "along y"])
def test_a_layout_off_a_lattice_is_drawn_and_reported(cli, kind):
    adsrepo.save(MAKERS[kind](), "a.json")
    run = cli("analyze", "a.json", "--plot", "a.png", "-o", "a.html")
    assert "as they stand" in run.out and "Array of 20 elements<" in Path("a.html").read_text()
