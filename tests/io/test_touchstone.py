from contextlib import suppress
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.io.sources import Upload
from adsrepo.io.touchstone import network


def impedances(count):
    mutual = np.random.default_rng(count).normal(0, 12 / count**0.5, (count, count, 2)) @ [1, 1j]
    return (mutual + mutual.T) / 2 + (70 + 20j) * np.eye(count)


def scattering(z, references=50.0):
    """Of travelling waves, as HFSS defines them."""
    roots = np.sqrt(np.broadcast_to(references, len(z)))
    own = z / np.outer(roots, roots)
    return (own - np.eye(len(z))) @ np.linalg.inv(own + np.eye(len(z)))


def rows(matrix, gigahertz=10):
    return f"{gigahertz} " + "".join(" ".join(f"{s.real:.9g} {s.imag:.9g}" for s in r) + "\n" for r in matrix)


def second(options, matrix, keywords="", frequencies=1):
    head = f"[Version] 2.0\n# {options}\n[Number of Ports] {len(matrix)}\n{keywords}"
    return f"{head}[Number of Frequencies] {frequencies}\n[Network Data]\n{rows(matrix)}[End]\n"


def read(text, name="a.s3p"):
    return network.read(Upload(name, text.encode()))


Z, OWN = impedances(3), np.array([48 + 2j, 61 - 1j, 35])
S, FIRST = scattering(Z), "# GHz S RI R 50\n"
SPELLINGS = {
    "plain": FIRST + rows(S),
    "any order": "# ri R 50 s\n" + rows(S),
    "defaults": "#\n" + rows(abs(S) + 1j * np.angle(S, deg=True)),
    "z": "# GHz Z RI R 50\n" + rows(Z / 50),
    "y": "# GHz Y RI R 50\n" + rows(np.linalg.inv(Z) * 50),
    "z in ohms": "# GHz Z RI R 1\n" + rows(Z),
    "second z": second("GHz Z RI R 50", Z),
    "second y": second("GHz Y RI R 50", np.linalg.inv(Z)),
    "information": second("GHz S RI", S, "[Begin Information]\n# a\n[Maker] 1\n[End Information]\n"),
    "references": second("GHz S RI", scattering(Z, OWN.real), "[Reference] 48 61\n35\n"),
    "a resistance each": "# GHz S RI R 50 61 35\n" + rows(scattering(Z, np.array([50, 61, 35]))),
    "hfss": f"# GHZ S RI\n{rows(scattering(Z, OWN))}! Port Impedance{rows([OWN], '')}",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_gives_the_same_network(name):
    found, notes = read(SPELLINGS[name])
    assert found.at(1e10) == pytest.approx(S, abs=1e-7)
    is_changed = name in ("z in ohms", "references", "a resistance each", "hfss")
    assert ["renormalised to feeds and loads of 50 Ω" in note for note in notes] == [True] * is_changed


def test_one_resistance_at_all_ports_is_kept_and_so_is_that_of_waveguides():
    found = read("# GHz S RI R 75\n" + rows(scattering(Z, 75.0)))[0]
    assert (found.ohms, found.at(1e10)) == (75, pytest.approx(scattering(Z, 75.0)))
    assert read(second("GHz S RI", S, "[Reference] 490 500 510\n"))[0].ohms == 500


@pytest.mark.parametrize("order", ["[Two-Port Data Order] 21_12\n", "[Two-Port Data Order] 12_21\n", ""])
def test_a_triangular_two_port_keeps_its_coupling(order):
    text = second("GHz S RI", [[0.1], [0.2j, 0.3]], f"{order}[Matrix Format] Lower\n")
    assert read(text, "a.ts")[0].at(1e10).tolist() == [[0.1, 0.2j], [0.2j, 0.3]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FIRST + rows(S) + rows(S, 11)[:-60], "cut off within its frequency number 2"),
        (FIRST + "10 0.1 0", "cut off"),
        (FIRST, "cut off"),
        (second("GHz S RI", S, frequencies=3), "cut off: it has 1 frequencies, and declares 3"),
        (FIRST + rows(np.eye(4) / 2) + rows(np.eye(4) / 2, 11), "number of ports is 4, and not the 3"),
        (FIRST + rows(S).replace(" ", " x", 1), "on line 2 is not a number"),
        (FIRST + rows(S, 11) + rows(S), "rising frequencies"),
        (FIRST + rows(1.1 * np.eye(3)), "has gain.* 1.21 times"),
        (FIRST + rows(np.full((3, 3), 0.5)), "has gain.* 2.25 times"),
        ("# GHz Z RI R 50\n" + rows(-Z / 50), "has gain"),
        ("# GHz S RI R 0\n" + rows(S), "above 0"),
        ("# GHz T RI\n" + rows(S), "'t' has no place"),
        (rows(S), "no option line"),
        (second("GHz S RI", S, "[Mixed-Mode Order] D1,2 C1,2 S3\n"), "mixed-mode"),
        ("CITIFILE A.01.00\n", "a CITIfile"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_file_that_is_no_passive_array_gets_its_true_cause(text, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        read(text)


def test_gain_under_an_odd_drive_alone_is_pointed_out():
    odd = np.array([1, -2, 1]) / 6**0.5
    assert "can return 1.21 times" in read(FIRST + rows(1.1 * np.outer(odd, odd)))[1][0]


def test_a_mangled_file_gives_a_network_or_our_own_error():
    rng, texts = np.random.default_rng(0), list(SPELLINGS.values())
    for _ in range(400):
        text = texts[rng.integers(len(texts))]
        at, mark = rng.integers(len(text)), rng.choice([*"0-.,#! \n[]e", "", "1e400", "nan"])
        with suppress(adsrepo.InputError):
            found, _ = read(text[:at] + mark + text[at + rng.choice([0, 1, 20, 10**7]) :])
            assert abs(found.matrices).max() < 1.03


@pytest.mark.parametrize("places", ["index_x,index_y", "x_wavelengths,y_wavelengths", "x_mm,y_mm"])
def test_a_port_column_places_the_ports_of_elements_that_are_on_or_off(places):
    rng, s = np.random.default_rng(1), scattering(impedances(12))
    slots, on = rng.permutation(np.argwhere(np.ones((3, 4)))), np.arange(12) % 5 > 0
    given = slots * {"i": 1, "w": 0.5, "m": 14.9896229}[places[0] if places[0] == "i" else places[2]]
    lines = [f"{i + 1},{x:.10g},{y:.10g},{on[i]}" for i, (x, y) in enumerate(given)]
    Path("a.csv").write_text("\n".join([f"port,{places},state", *rng.permutation(lines)]))
    Path("a.s12p").write_text(FIRST + rows(s, 9) + rows(s, 12))

    def expected(spacing):
        volts = on * np.exp(-2j * np.pi * spacing * slots[:, 0] * np.sin(np.radians(20)))
        return pytest.approx(plain.Direct(slots * spacing, volts - s @ volts).psl_db, abs=0.01)

    made = adsrepo.analyze("a.csv", frequency="10GHz", scan=20, coupling="a.s12p")
    assert (made.subarrays[0].psl_db.first_null, "in the order" in str(made.notes)) == (expected(0.5), False)
    adsrepo.save(made, "a.json")
    assert adsrepo.analyze("a.json", frequency="11GHz").subarrays[0].psl_db.first_null == expected(0.55)
    adsrepo.save(made, "fed.csv")
    with pytest.raises(adsrepo.InputError, match="has 12 ports, and the layout's port column places 9"):
        adsrepo.analyze("fed.csv")
    with pytest.raises(adsrepo.InputError, match="a port column holds for a layout as it stands"):
        adsrepo.design("3x4", from_="a.csv", frequency="10GHz", coupling="a.s12p")
    plainly = adsrepo.analyze(np.ones((3, 4), int), frequency="10GHz", coupling="a.s12p")
    assert "taken in the order of the slots with y fastest" in str(plainly.notes)


def test_a_saved_layout_off_a_lattice_keeps_its_range_and_band():
    made = adsrepo.analyze("0 9.1 17 30.3 38.5", unit="mm", band="9GHz..11GHz", scan_range=30)
    adsrepo.save(made, "a.json")
    again = adsrepo.analyze("a.json")
    assert (again.scan_range_deg, again.band_hz) == (30, (9e9, 11e9))
