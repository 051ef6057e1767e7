import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.io.far_fields import registry


def lopsided(u, v, w):
    """A power pattern with no symmetry at all."""
    return ((1.2 + w) * (1 + 0.45 * u + 0.2 * v + 0.3 * u * v)) ** 2


def grid(thetas, phis, *, theta_fastest):
    pairs = (
        [(t, p) for p in phis for t in thetas] if theta_fastest else [(t, p) for t in thetas for p in phis]
    )
    theta, phi = np.radians(pairs).T
    field = np.sqrt(lopsided(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)))
    parts = np.outer(field, [0.1, 0.7, -0.5, 0.5])
    return np.array(pairs, float), parts, 20 * np.log10(field)


def lines(*columns, separator=" "):
    return "".join(separator.join(f"{x:.7g}" for x in row) + "\n" for row in np.column_stack(columns))


THETAS, PHIS = range(0, 181, 5), range(0, 361, 10)
ANGLES, PARTS, DB = grid(THETAS, PHIS, theta_fastest=True)
BY_PHI = grid(THETAS, range(-180, 181, 10), theta_fastest=False)[1]
SIGNED = grid(range(-180, 181, 5), range(0, 181, 10), theta_fastest=False)[1]
FLAT = np.ones(PARTS.shape)
FFE = (
    "#Request Name: FarField1\n#Frequency:   {}\n#Coordinate System: Spherical\n#No. of Theta Samples: 37\n"
    '#No. of Phi Samples: 37\n#No. of Header Lines: 1\n#  "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" '
    '"Im(Ephi)" "Gain(Total)"\n{}\n'
)
FILES = {
    "a.ffd": f"0 180 37\n-180 180 37\nFrequencies 2\nFrequency 8e9\n{lines(FLAT)}"
    f"Frequency 1.0e+010\n{lines(BY_PHI)}",
    "signed.ffd": f"-180 180 73\n0 180 19\n{lines(SIGNED)}",
    "a.ffs": "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    "// #Frequencies\n2\n// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0\n"
    "// Powers, Frequency\n1\n1\n1\n8e9\n\n1\n1\n1\n1e10\n"
    + "".join(
        f"// >> Total #phi, #theta\n37 37\n// >> Phi, Theta\n{lines(ANGLES[:, ::-1], own)}"
        for own in (FLAT, PARTS)
    ),
    "a.ffe": "##File Type: Far Field\n##File Format: 8\n** exported\n\n"
    + FFE.format("1.0E+010", lines(ANGLES, PARTS, DB))
    + FFE.format("1.2E+010", lines(ANGLES, FLAT, DB)),
    "db.csv": f"Phi [deg],Theta [deg],Gain (dBi)\n{lines(ANGLES[:, ::-1], DB, separator=',')}",
    "field.csv": "theta;phi;field\n" + lines(ANGLES, 10 ** (DB / 20), separator=";").replace(".", ","),
    "a.out": "FREQUENCY : 1.0000E+04 MHz\n ---------- RADIATION PATTERNS -----------\n\n THETA PHI\n"
    + "".join(
        f"{t:8.2f}{p:10.2f} -999.99 {g:8.2f} {g:8.2f} 0.0 0.00 {'LINEAR' if t else ''} 0.0 0.0 1.0 0.0\n"
        for (t, p), g in zip(ANGLES, DB, strict=True)
    ),
}
LAYOUT = plain.random_subset(plain.Shape(6, 7), 24).mask.reshape(6, 7)


@pytest.fixture(scope="module")
def expected():
    places, beam = np.argwhere(LAYOUT) / 2, np.sin(np.radians(20)) * np.array([0.5, 0.75**0.5])
    return plain.Direct(places, np.exp(-2j * np.pi * places @ beam), element=lopsided)


@pytest.mark.parametrize("name", FILES)
def test_a_lopsided_pattern_in_each_layout(name, expected):
    Path(name).write_text(FILES[name], newline="\r\n")
    result = adsrepo.analyze(LAYOUT, element=name, frequency="10.1GHz", scan=(20, 60))
    array = result.subarrays[0]
    assert (array.psl_db.first_null, array.directivity_dbi) == pytest.approx(
        (expected.psl_db, expected.directivity_dbi), abs=0.02
    )
    u, v = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 50))
    table, w = registry.read(name, 1e10)[0], np.sqrt(1 - u * u - v * v)
    ratios = np.append(table.power(u, v) / lopsided(u, v, w), table.behind(u, v) / lopsided(u, v, -w))
    assert np.ptp(10 * np.log10(ratios)) < 0.03
    assert not [note for note in result.notes if name in note]


def test_two_cuts_of_msi_planet():
    angles = np.radians(np.arange(360))
    cuts = lopsided(np.sin(angles), 0, np.cos(angles)), lopsided(0, -np.sin(angles), np.cos(angles))
    horizontal, vertical = (lines(np.arange(360), -10 * np.log10(cut / cut.max())) for cut in cuts)
    Path("a.msi").write_text(
        f"NAME x\nFREQUENCY 900\nGAIN 5 dBd\nHORIZONTAL 360\n{horizontal}VERTICAL 360\n{vertical}"
    )
    table, notes = registry.read("a.msi", 2e9)
    s = np.linspace(-0.95, 0.95, 21)
    for u, v in ((s, 0 * s), (0 * s, s)):
        assert np.ptp(10 * np.log10(table.power(u, v) / lopsided(u, v, np.sqrt(1 - s * s)))) < 0.02
    assert ["two cuts" in notes[0], "900 MHz, is far from" in notes[1]] == [True, True]


def test_a_single_cut_is_round_or_has_two_sides():
    theta = np.arange(-90, 91, 2.0)
    Path("two.csv").write_text("theta gain_db\n" + lines(theta, theta / 30))
    Path("round.csv").write_text("theta field\n" + lines(theta[45:], np.cos(np.radians(theta[45:]))))
    assert 10 * np.log10(registry.read("two.csv", None)[0].power([-0.5, 0.5])) == pytest.approx(
        [-4, -2], abs=0.01
    )
    mine, theirs = (
        adsrepo.analyze(LAYOUT, **options).subarrays[0]
        for options in ({"element": "round.csv"}, {"element_cos": 1})
    )
    assert (mine.psl_db.first_null, mine.directivity_dbi) == pytest.approx(
        (theirs.psl_db.first_null, theirs.directivity_dbi + 3.01), abs=0.01
    )


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_the_dipole_is_that_of_nec2c():
    wire = (
        "GW 1 11 0 -.237 0 0 .237 0 .001\nGE 0\nFR 0 1 0 0 299.8 0\nEX 0 1 6 0 1 0\nRP 0 37 72 1000 0 0 5 5"
    )
    Path("a.nec").write_text(f"CE\n{wire}\nEN\n")
    subprocess.run(["nec2c", "-ia.nec", "-oa.out"], check=True, timeout=60)
    u, v = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 50))
    assert registry.read("a.out", None)[0].power(u, v) == pytest.approx(Dipole().power(u, v), abs=0.01)
    assert adsrepo.analyze("{0} mod 2", element="dipole").subarrays[0].directivity_dbi == pytest.approx(
        2.15, abs=0.01
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((FILES[name][: FILES[name].rindex("\n", 0, -9000)], "cut off") for name in FILES),
        ("theta,gain_db\n0,0\n10,-1\n25,-3\n90,-9", "irregular"),
        ("theta,gain_db\n0,0\n10,-1\n20,-3", "must cover 0° to 90°"),
        ("theta,field\n0,0\n45,1\n90,1", "zero in the beam's direction"),
        ("theta,field\n0,1\n45,nan\n90,1", "'nan' on line 3"),
        ("0 180 9000\n0 360 9000\n1 0 0 0", "limit of 2,000,000"),
        ("theta,phi,gain_db\n", "no rows"),
        ("{1,2,4} mod 7", "no far field"),
    ],
    ids=lambda value: value[:20],
)
def test_a_pattern_that_cannot_be_used_is_named(text, cause):
    Path("a.txt").write_text(text)
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze("0110100", element="a.txt", frequency="10GHz")


def test_a_mangled_file_gives_a_pattern_or_our_own_error():
    rng, texts = np.random.default_rng(0), list(FILES.values())
    for _ in range(150):
        text = texts[rng.integers(len(texts))]
        at = rng.integers(400)
        text = (
            text[:at] + rng.choice([*'0-.,# \n"e', "", "1e400"]) + text[at + rng.choice([0, 1, 20, 10**7]) :]
        )
        with suppress(adsrepo.InputError):
            assert np.isfinite(registry.read(text.encode(), 1e10)[0].power(0.1, 0.2))


def test_ranking_and_refinement_use_the_element():
    Path("a.ffd").write_text(FILES["signed.ffd"])
    options = {"element": "a.ffd", "scan": -35}
    aware, blind = (
        adsrepo.design(53, k=14, **options),
        adsrepo.analyze(adsrepo.design(53, k=14, scan=-35), **options),
    )
    refined = adsrepo.design(53, k=14, refine=True, generations=2, **options)
    levels = [own.subarrays[0].psl_db.first_null for own in (refined, aware, blind)]
    assert levels[0] < levels[1] < levels[2]
    adsrepo.save(aware, "a.json")
    assert adsrepo.analyze("a.json").subarrays[0].psl_db == aware.subarrays[0].psl_db
    assert adsrepo.analyze(Path("a.json").read_bytes()).subarrays[0].psl_db == aware.subarrays[0].psl_db
