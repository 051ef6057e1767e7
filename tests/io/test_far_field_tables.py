"""Tables of far fields, read by what their headings mean."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import adsrepo
from adsrepo.attachments import Attachment
from adsrepo.io.far_fields import registry
from adsrepo.io.far_fields.choice import Asked

THETA, PHI = (own.ravel() for own in np.meshgrid(np.arange(0, 91, 6.0), np.arange(0, 360, 30.0)))


def gain(theta, phi):
    sine = np.sin(np.radians(theta))
    return 4 * (1.001 - sine**2) * (1 + 0.5 * sine * np.cos(np.radians(phi)))


def db(power):
    return 10 * np.log10(power)


def text(columns, separator=","):
    rows = [separator.join(f"{x:.7g}" for x in row) for row in zip(*columns.values(), strict=True)]
    return "\n".join([separator.join(f'"{name}"' for name in columns), *rows]) + "\n"


def long(columns):
    return text({"Phi [deg]": PHI, "Theta [deg]": THETA} | columns)


def read(content, columns=None, hertz=1e10):
    return registry.parse(Attachment("table.txt", content.encode()), content, Asked.of(hertz, None, columns))


def holds(table, phis=PHI):
    sines, turns = np.sin(np.radians(THETA)), np.radians(phis)
    ratios = table.power(sines * np.cos(turns), sines * np.sin(turns)) / gain(THETA, phis)
    return np.ptp(db(ratios)) < 0.01


G = gain(THETA, PHI)
CROSS = G * (0.02 + THETA / 200)
CO, NOISE = G - CROSS, 1.5 + np.cos(THETA)
HEADINGS = {
    "total gain": [
        {"dB(GainTotal) []": db(G)},
        {"GainTotal []": G},
        {"dB(AxialRatioValue) []": NOISE, "dB(GainTotal) []": db(G)},
        {"dB(GainPhi) []": db(CROSS), "dB(GainTotal) []": db(G)},
        {"10^(dB10normalize(GainTotal)/20) []": (G / G.max()) ** 0.5},
        {"sqrt(GainTotal) []": G**0.5},
        {"dB(GainTotal)-max(dB(GainTotal)) []": db(G / G.max())},
    ],
    "LHCP + RHCP realised gain": [{"dB(RealizedGainLHCP) []": db(CROSS), "dB(RealizedGainRHCP) []": db(CO)}],
    "co + cross": [{"Cross-pol (dB)": db(CROSS), "XPD (dB)": NOISE, "Co-pol (dB)": db(CO)}],
    "θ + φ field": [
        {"mag(rETheta) [mV]": 1e3 * CO**0.5, "ang_deg(rETheta) [deg]": NOISE, "mag(rEPhi) [V]": CROSS**0.5},
        {"dB(rETheta) []": db(CO), "dB(rEPhi) []": db(CROSS)},
        {
            f"{part}(rE{name}) [V]": share * power**0.5
            for name, power in (("Theta", CO), ("Phi", CROSS))
            for part, share in (("re", 0.6), ("im", -0.8))
        },
    ],
}


@pytest.mark.parametrize(("taken", "columns"), [(k, one) for k, each in HEADINGS.items() for one in each])
def test_a_heading_tells_the_quantity_and_its_scale(taken, columns):
    table, _ = read(long(columns))
    assert holds(table)
    assert taken in table.name


@pytest.mark.parametrize(
    ("name", "unit", "scale"),
    [("Dir.", "dBi", db), ("Grlz", "", abs), ("E", "V/m", np.sqrt), ("E", "dBV/m", db), ("P", "W/m2", abs)],
)
def test_each_quantity_of_cst(name, unit, scale):
    sizes = [f"Abs({own:5})[{unit:6}]" for own in (name, "Cross", "Copol")]
    head = f"Theta [deg.]  Phi   [deg.]  {sizes[0]}  {sizes[1]}  Phase(Cross)[deg.]  {sizes[2]}  "
    rows = np.column_stack([THETA, PHI, scale(G), scale(CROSS), NOISE, scale(CO), NOISE, NOISE])
    body = "\n".join("".join(f"{x:18.6e}" for x in row) for row in rows)
    table, notes = read(f"{head}Phase(Copol)[deg.]  Ax.Ratio[dB    ]\n{'-' * 150}\n{body}\n")
    assert holds(table)
    assert not [note for note in notes if "Not used" in note]


def test_a_column_for_each_cut_and_a_row_of_units():
    thetas = np.arange(-90, 91, 6.0)
    cuts = {f"dB(GainTotal) [] - Freq='10GHz' Phi='{phi}deg'": db(gain(thetas, phi)) for phi in (0, 90)}
    other = {name.replace("10GHz", "12GHz"): 0 * values for name, values in cuts.items()}
    table, _ = read(text({"Theta [deg]": thetas} | other | cuts))
    assert holds(table, PHI // 90 * 90)
    assert "10 GHz" in table.name
    head, rows = text({"theta": np.radians(THETA), "phi": PHI, "gain": db(G) + 30}, "\t").split("\n", 1)
    assert holds(read(f"{head}\nrad\tdeg\tdBi\n{rows}")[0])


def cuts_of_grasp(kind):
    thetas, found = np.arange(-90, 91, 6.0), []
    for phi in range(0, 180, 30):
        rows = np.outer(gain(thetas, phi) ** 0.5, [0.1, 0.7, -0.5, 0.5])
        found += ["Field data in cuts", f"-90 6 31 {phi} {kind} 1 2", *(" ".join(map(str, r)) for r in rows)]
    return "\n".join(found) + "\n"


TWO_DESIGNS = text(
    {
        "L1 [mm]": np.repeat([6, 7], len(G)),
        "Phi [deg]": np.tile(PHI, 2),
        "Theta [deg]": np.tile(THETA, 2),
        "dB(GainTotal) []": np.append(NOISE, db(G)),
    }
)
BARE = text({"a": THETA, "b": PHI, "c": db(G)}).split("\n", 1)[1]
OPEN = [
    (TWO_DESIGNS, "differ in L1", "L1=7mm"),
    (long({"level": G**0.5}), "may be dB, a power ratio or a field", "level=field_linear"),
    (long({"dB(GainTotal)": db(G), "dB(DirTotal)": NOISE}), "give different patterns", "4=ignore"),
    (long({"exp(GainTotal) []": G}), "not understood", "3=power_linear"),
    (BARE, "3 columns have no header", "theta,phi,db"),
]


@pytest.mark.parametrize(("content", "cause", "answer"), OPEN, ids=[one[1] for one in OPEN])
def test_an_open_meaning_is_asked_about_and_the_answer_is_saved(content, cause, answer):
    with pytest.raises(adsrepo.InputError, match=f"{cause}.*--element-columns"):
        read(content)
    assert holds(read(content, answer)[0])
    Path("a.csv").write_text(content)
    made = adsrepo.analyze("0110100", element="a.csv", element_columns=answer, scan=20)
    for name in ("saved.json", "saved.csv"):
        adsrepo.save(made, name)
        again = adsrepo.analyze(name).subarrays[0]
        assert again.psl_db.first_null == pytest.approx(made.subarrays[0].psl_db.first_null)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (long({"dB(AxialRatioValue) []": NOISE}), "no column of a gain or a field"),
        (long({"Cross-pol (dB)": db(CROSS)}), "only the cross-polar part"),
        (long({"re(rETheta) [V]": G}), "half of a complex field"),
        (text({"Azimuth": PHI, "Elevation": THETA, "Gain (dB)": db(G)}), "Azimuth and elevation"),
        (cuts_of_grasp(7), "a ratio such as an XPD"),
        ("# GHz S RI R 50\n1 0 0\n", "a Touchstone file, which is not read as a far field"),
        ("CM a\nCE\nGW 1 3 0 0 0 0 0 1 0.001\n", "a NEC deck"),
        ("%PDF-1.7\n", "a PDF document"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_pattern_gets_its_true_cause(content, cause):
    Path("a.txt").write_text(content)
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze("0110100", element="a.txt")


def test_grasp_and_an_ffd_with_other_separators():
    assert holds(read(cuts_of_grasp(3))[0])
    rows = np.outer(G.reshape(12, -1).T.ravel() ** 0.5, [0.1, 0.7, -0.5, 0.5])
    for separator in (",", "\t", ";"):
        lines = [[0, 90, 16], [0, 330, 12], *rows.tolist()]
        assert holds(read("\n".join(separator.join(map(str, line)) for line in lines))[0])


def test_a_beam_in_the_elements_null_is_pointed_out():
    Path("a.csv").write_text(long({"GainTotal []": 0.01 + np.sin(np.radians(THETA)) ** 2}))
    notes = [" ".join(adsrepo.analyze("0110100", element="a.csv", scan=scan).notes) for scan in (0, 50)]
    assert ["a null of the element, 20 dB below" in notes[0], "null of" in notes[1]] == [True, False]


def test_a_mangled_table_gives_a_pattern_or_our_own_error():
    rng = np.random.default_rng(0)
    texts = [long(one) for each in HEADINGS.values() for one in each] + [cuts_of_grasp(1), TWO_DESIGNS, BARE]
    for _ in range(300):
        own, at = texts[rng.integers(len(texts))], rng.integers(200)
        mark = rng.choice([*"0-.,;# \n\"e()[]^='", "", "1e400", "nan", "-inf"])
        with suppress(adsrepo.InputError):
            table, _ = read(own[:at] + mark + own[at + rng.choice([0, 1, 20, 10**7]) :])
            assert np.isfinite(table.power(0.1, 0.2))
