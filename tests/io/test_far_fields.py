"""The far-field formats of each solver, all written from one pattern that has no symmetry."""

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import plain
import pytest
from mangling import mangled_texts

import adsrepo
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.attachments import Attachment
from adsrepo.io.far_fields import reader
from adsrepo.io.far_fields.choice import PatternQuery
from adsrepo.io.far_fields.samples import parse_numbers

pytestmark = pytest.mark.usefixtures("coarse_worst_cases")

LAYOUT = plain.random_subset(plain.Shape(6, 7), 24).mask.reshape(6, 7)
PROBE_U, PROBE_V = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 50))


def lopsided(u, v, w):
    """A power pattern with no symmetry at all."""
    return ((1.2 + w) * (1 + 0.45 * u + 0.2 * v + 0.3 * u * v)) ** 2


def field_at(angles_deg):
    """Return the magnitude of the field at each row of θ and φ."""
    theta, phi = np.radians(angles_deg).T
    return np.sqrt(lopsided(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)))


def field_parts_at(angles_deg):
    """Return the real and imaginary parts of Eθ and Eφ."""
    return np.outer(field_at(angles_deg), [0.1, 0.7, -0.5, 0.5])


def lines(*columns, separator=" "):
    rows = np.column_stack(columns).tolist()
    return "".join(separator.join(f"{value:.7g}" for value in row) + "\n" for row in rows)


def read(text, frequency_hz=None):
    """Return the element in a text, and the notes on it."""
    file = Attachment("element.txt", text.encode())
    return reader.parse(file, reader.text_of(file), PatternQuery(frequency_hz))


# Rows of θ and φ, with θ changing fastest.
ANGLES = np.array([(theta, phi) for phi in range(0, 361, 10) for theta in range(0, 181, 5)], float)
PARTS = field_parts_at(ANGLES)
GAIN_DB = 20 * np.log10(field_at(ANGLES))
FLAT_PARTS = np.ones(PARTS.shape)
"""The field at a frequency that must not be chosen."""


def hfss_rows(thetas, phis):
    return lines(field_parts_at([(theta, phi) for theta in thetas for phi in phis]))


def cst_table(parts):
    return f"// >> Total #phi, #theta\n37 37\n// >> Phi, Theta\n{lines(ANGLES[:, ::-1], parts)}"


def feko_section(frequency, parts):
    return (
        f"#Request Name: FarField1\n#Frequency:   {frequency}\n#Coordinate System: Spherical\n"
        "#No. of Theta Samples: 37\n#No. of Phi Samples: 37\n#No. of Header Lines: 1\n"
        '#  "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
        f"{lines(ANGLES, parts, GAIN_DB)}\n"
    )


def nec_rows():
    rows = []
    for (theta, phi), gain in zip(ANGLES, GAIN_DB, strict=True):
        sense = "LINEAR" if theta else ""  # nec2c leaves it out in some rows
        rows.append(
            f"{theta:8.2f}{phi:10.2f} -999.99 {gain:8.2f} {gain:8.2f} 0.0 0.00 {sense} 0.0 0.0 1.0 0.0\n"
        )
    return "".join(rows)


FILES = {
    "a.ffd": (
        f"0 180 37\n-180 180 37\nFrequencies 2\nFrequency 8e9\n{lines(FLAT_PARTS)}"
        f"Frequency 1.0e+010\n{hfss_rows(range(0, 181, 5), range(-180, 181, 10))}"
    ),
    "signed.ffd": f"-180 180 73\n0 180 19\n{hfss_rows(range(-180, 181, 5), range(0, 181, 10))}",
    "a.ffs": (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
        "// #Frequencies\n2\n// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0\n"
        f"// Powers, Frequency\n1\n1\n1\n8e9\n\n1\n1\n1\n1e10\n{cst_table(FLAT_PARTS)}{cst_table(PARTS)}"
    ),
    "a.ffe": (
        "##File Type: Far Field\n##File Format: 8\n** exported\n\n"
        f"{feko_section('1.0E+010', PARTS)}{feko_section('1.2E+010', FLAT_PARTS)}"
    ),
    "db.csv": f"Phi [deg],Theta [deg],Gain (dBi)\n{lines(ANGLES[:, ::-1], GAIN_DB, separator=',')}",
    "field.csv": "theta;phi;field\n" + lines(ANGLES, field_at(ANGLES), separator=";").replace(".", ","),
    "a.out": f"FREQUENCY : 1.0000E+04 MHz\n ----- RADIATION PATTERNS -----\n\n THETA PHI\n{nec_rows()}",
}


@pytest.fixture(scope="module")
def direct_sum():
    """The layout with the lopsided element, steered to θ = 20° and φ = 60°."""
    positions = np.argwhere(LAYOUT) / 2
    beam = np.sin(np.radians(20)) * np.array([np.cos(np.radians(60)), np.sin(np.radians(60))])
    return plain.DirectPattern(positions, np.exp(-2j * np.pi * positions @ beam), element=lopsided)


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_pattern_and_the_arrays_figures(name, direct_sum):
    Path(name).write_text(FILES[name], newline="\r\n")
    analysis = adsrepo.analyze(LAYOUT, element=name, frequency="10.1GHz", scan=(20, 60), scan_range=0)
    assert analysis.subarrays[0].psl_db.first_null == pytest.approx(direct_sum.psl_db, abs=0.02)
    assert analysis.subarrays[0].directivity_dbi == pytest.approx(direct_sum.directivity_dbi, abs=0.02)
    (note,) = [note for note in analysis.notes if name in note]
    assert note.startswith(f"{name}: The file was read as the ")

    element, _ = read(FILES[name], 1e10)
    w = np.sqrt(1 - PROBE_U**2 - PROBE_V**2)
    in_front = element.power(PROBE_U, PROBE_V) / lopsided(PROBE_U, PROBE_V, w)
    behind = element.power_behind(PROBE_U, PROBE_V) / lopsided(PROBE_U, PROBE_V, -w)
    assert np.ptp(10 * np.log10([in_front, behind])) < 0.03


def test_the_two_cuts_of_msi_planet_lie_along_u_and_v():
    degrees = np.arange(360)
    sine = np.sin(np.radians(degrees))
    cosine = np.cos(np.radians(degrees))
    text = "NAME x\nFREQUENCY 900\nGAIN 5 dBd\n"
    for name, cut in (("HORIZONTAL", lopsided(sine, 0, cosine)), ("VERTICAL", lopsided(0, -sine, cosine))):
        text += f"{name} 360\n{lines(degrees, -10 * np.log10(cut / cut.max()))}"
    element, notes = read(text, 2e9)

    along = np.linspace(-0.95, 0.95, 21)
    across = np.zeros(21)
    for u, v in ((along, across), (across, along)):
        ratios = element.power(u, v) / lopsided(u, v, np.sqrt(1 - along**2))
        assert np.ptp(10 * np.log10(ratios)) < 0.02
    assert "two cuts" in notes[1]
    assert "900 MHz, is far from" in notes[2]


def test_a_single_cut_through_broadside_keeps_its_two_sides():
    theta = np.arange(-90, 91, 2.0)
    element, _ = read("theta gain_db\n" + lines(theta, theta / 30))
    assert 10 * np.log10(element.power([-0.5, 0.5])) == pytest.approx([-4, -2], abs=0.01)


def test_a_single_cut_from_broadside_is_the_same_all_round():
    theta = np.arange(0, 91, 2.0)
    Path("round.csv").write_text("theta field\n" + lines(theta, np.cos(np.radians(theta))))
    from_file = adsrepo.analyze(LAYOUT, element="round.csv", scan_range=0).subarrays[0]
    from_model = adsrepo.analyze(LAYOUT, element_cos=1, scan_range=0).subarrays[0]
    assert from_file.psl_db.first_null == pytest.approx(from_model.psl_db.first_null, abs=0.01)
    # The model radiates behind the array too, and the file does not.
    assert from_file.directivity_dbi == pytest.approx(from_model.directivity_dbi + 3.01, abs=0.01)


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_the_dipole_model_agrees_with_nec2c():
    cards = [
        "CE",
        "GW 1 11 0 -.237 0 0 .237 0 .001",
        "GE 0",
        "FR 0 1 0 0 299.8 0",
        "EX 0 1 6 0 1 0",
        "RP 0 37 72 1000 0 0 5 5",
        "EN",
    ]
    Path("a.nec").write_text("\n".join(cards) + "\n")
    subprocess.run(["nec2c", "-ia.nec", "-oa.out"], check=True, timeout=60)
    element, _ = read(Path("a.out").read_text())
    assert element.power(PROBE_U, PROBE_V) == pytest.approx(Dipole().power(PROBE_U, PROBE_V), abs=0.01)
    single_dipole = adsrepo.analyze("{0} mod 2", element="dipole").subarrays[0]
    assert single_dipole.directivity_dbi == pytest.approx(2.15, abs=0.01)


def assert_refused(text, cause):
    Path("a.txt").write_text(text)
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze("0110100", element="a.txt", frequency="10GHz")


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_lacks_its_last_rows_is_called_cut_off(name):
    text = FILES[name]
    assert_refused(text[: text.rindex("\n", 0, -9000)], "cut off")


UNUSABLE_FILES = {
    "irregular": "theta,gain_db\n0,0\n10,-1\n25,-3\n90,-9",
    "must cover 0° to 90°": "theta,gain_db\n0,0\n10,-1\n20,-3",
    "radiates nothing in the beam's direction": "theta,field\n0,0\n45,1\n90,1",
    "'nan' on line 3": "theta,field\n0,1\n45,nan\n90,1",
    "'1.x' is not a number": "0 90 2\n0 0 1\n1 0 0 0\n1.x 0 0 0",
    "limit of 2,000,000": "0 180 9000\n0 360 9000\n1 0 0 0",
    "no rows": "theta,phi,gain_db\n",
    "not a far field": "{1,2,4} mod 7",
}


@pytest.mark.parametrize("cause", UNUSABLE_FILES)
def test_an_unusable_pattern_is_refused_with_its_cause(cause):
    assert_refused(UNUSABLE_FILES[cause], cause)


def test_a_mangled_file_gives_a_pattern_or_an_input_error():
    insertions = [*'0-.,# \n"e', "", "1e400"]
    for text in mangled_texts(list(FILES.values()), 150, np.random.default_rng(0), insertions, within=400):
        with suppress(adsrepo.InputError):
            element, _ = read(text, 1e10)
            assert np.isfinite(element.power(0.1, 0.2))


def test_ranking_and_refinement_use_the_element_and_a_saved_design_keeps_it():
    Path("a.ffd").write_text(FILES["signed.ffd"])
    options = {"element": "a.ffd", "scan": -35}
    without_element = adsrepo.analyze(adsrepo.design(53, k=14, scan=-35), **options).subarrays[0]
    design = adsrepo.design(53, k=14, **options)
    ranked = design.subarrays[0]
    refined = adsrepo.design(53, k=14, refine=True, generations=2, **options).subarrays[0]
    assert refined.psl_db.first_null < ranked.psl_db.first_null < without_element.psl_db.first_null

    adsrepo.save(design, "a.json")
    assert adsrepo.analyze("a.json").subarrays[0].psl_db == ranked.psl_db
    assert adsrepo.analyze(Path("a.json").read_bytes()).subarrays[0].psl_db == ranked.psl_db


@pytest.mark.parametrize(
    "text", ["0 -1.5 0.025", "0,-1.5,2.5e-2", "0, -1.5, 0.025", "0 -1,5 2,5e-2", '"0";"-1,5";"0,025"']
)
def test_a_solvers_numbers_may_have_commas_between_or_within_them(text):
    assert parse_numbers(text).tolist() == [0, -1.5, 0.025]
