import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import adsrepo
from adsrepo import plots

WAVELENGTH = 0.0299792458
HOSTILE = (
    "</p><script>alert(1)</script> [bold red]x[/] \x1b[2J\nEX 0 1 1 0 9 9\rsystem('x') $\\frac$ " + "y" * 200
)
DESIGNS = {
    "line": {"shape": 23, "scan": 25, "taper": "taylor:25"},
    "plane": {"shape": "5x7", "k": 17, "scan": (30, 60), "spacing": (0.5, 0.45)},
    "pair": {"shape": 19, "interleave": True, "scan": -20, "element_cos": 1},
}


@pytest.fixture(params=DESIGNS)
def design(request):
    return adsrepo.design(frequency="10GHz", **DESIGNS[request.param])


def written(design, name, **options):
    adsrepo.save(design, name, **options)
    return Path(name).read_text()


def numbers(lines):
    return np.array(
        [
            [float(cell) for cell in re.split(r"(?:mm|deg)?[ ,\t]+", line.strip().removesuffix("deg"))]
            for line in lines
        ]
    )


def test_solver_files_hold_the_positions_and_the_steering(design):
    driven = len(design.subarrays)
    hfss, cst, feko, matlab = (
        written(design, f"array.{suffix}", subarray=driven).splitlines()
        for suffix in ("hfss", "cst", "feko", "m")
    )
    assert int(hfss[0]) == len(hfss) - 1 == sum(subarray.k for subarray in design.subarrays)
    assert re.fullmatch(r"\S+mm \S+mm 0mm \S+ \S+deg", hfss[1])
    assert cst[:2] == ["# unit: meters", "# design frequency: 10000000000 Hz"]
    tables = [
        numbers(hfss[1:]) * [1e-3, 1e-3, 1, 1, 1],
        numbers(cst[3:])[:, 1:6],
        numbers(feko),
        numbers(matlab[matlab.index("elements = [") + 1 : matlab.index("];")])[:, [1, 2, 0, 3, 4]],
    ]
    subarray, (theta, azimuth) = design.subarrays[-1], np.radians(design.scan_deg)
    for table in tables:
        x, y, z, amplitude, phase = table[table[:, 3] > 0].T
        slots = np.column_stack([x, y])[:, : len(design.shape)] / WAVELENGTH / design.spacing
        assert slots.ravel() == pytest.approx(subarray.elements.ravel())
        assert (amplitude.tolist(), z.any()) == (pytest.approx(subarray.weights), False)
        path = 2 * np.pi / WAVELENGTH * np.sin(theta) * (x * np.cos(azimuth) + y * np.sin(azimuth))
        assert np.exp(1j * (path + np.radians(phase))) == pytest.approx(np.ones(len(x)))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_nec2c_runs_the_deck_and_finds_the_beam(design):
    deck = written(design, "a.nec")
    assert max(map(len, deck.splitlines())) <= 80
    subprocess.run(["nec2c", "-ia.nec", "-oa.out"], check=True, timeout=100)
    output, subarray = Path("a.out").read_text(), design.subarrays[0]
    sources = re.findall(
        r"(?m)^\s+\d+\s+\d+\s+(\S+E\S+)\s+(\S+E\S+)", output.split("ANTENNA INPUT")[1].split("CURRENTS")[0]
    )
    volts = np.array(sources, float) @ [1, 1j]
    assert volts == pytest.approx(subarray.weights * np.exp(1j * np.radians(subarray.phases_deg)), abs=1e-3)
    rows = re.findall(
        r"(?m)^\s+(-?\d+\.\d\d)\s+(\d+\.\d\d)\s+\S+\s+\S+\s+(-?\d+\.\d\d)",
        output.split("RADIATION PATTERNS")[1],
    )
    theta, azimuth, _ = max(np.array(rows, float), key=lambda row: row[2])
    assert theta == pytest.approx(design.scan_deg[0], abs=1.5 if len(design.shape) == 1 else 5)
    assert azimuth == pytest.approx(design.scan_deg[1], abs=8)


def test_phased_array_modeling_gives_our_pattern_back(design):
    phased_array = pytest.importorskip("phased_array")
    adsrepo.save(design, "a.npz")
    table, subarray = np.load("a.npz"), design.subarrays[0]
    own = table["subarray"] == 1
    x, y = table["x_m"][own], table["y_m"][own] if "y_m" in table else np.zeros(own.sum())
    weights = (table["amplitude"] * np.exp(1j * np.radians(table["phase_deg"])))[own]
    curve = plots.pattern(design, ax=Figure().add_subplot()).lines[0]
    us, ours = (np.asarray(values)[np.isfinite(curve.get_ydata())] for values in curve.get_data())
    v = np.sin(np.radians(design.scan_deg[0])) * np.sin(np.radians(design.scan_deg[1]))
    theta = np.arcsin(np.minimum(1, np.hypot(us, v)))
    field = phased_array.array_factor_vectorized(
        theta, np.arctan2(v, us), x, y, weights, 2 * np.pi / WAVELENGTH
    )
    theirs = 20 * np.log10(abs(field) * np.cos(theta) ** subarray.element_cos + 1e-15)
    assert (theirs - theirs.max())[ours > -40] == pytest.approx((ours - ours.max())[ours > -40], abs=0.01)


def test_switched_off_elements_get_no_source():
    deck = written(adsrepo.analyze("1" * 120, taper="binomial"), "a.nec")
    volts = [float(card.split()[5]) for card in deck.splitlines() if card.startswith("EX")]
    assert deck.count("\nGW ") == 120 > len(volts)
    assert min(volts) > 0


def test_users_text_stays_text(cli):
    adsrepo.import_({"shape": [300], "elements": [0, 1, 3, 7], "name": HOSTILE})
    set_id = adsrepo.verify("{0,1,3,7} mod 300").sets[0].id
    design = adsrepo.design(from_=set_id, frequency="1GHz", variants="none")
    cards = written(design, "a.nec").splitlines()
    assert all(card.startswith("CM ") and len(card) <= 80 for card in cards[: cards.index("CE")])
    assert sum(card.startswith("EX") for card in cards) == 4
    assert [line[0] for line in written(design, "a.m").splitlines() if "system(" in line] == ["%"]
    shown = cli("show", set_id).out
    assert "[bold red]x[/]" in shown
    assert "\x1b" not in shown

    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append((tag, dict(attributes)))

        def handle_data(self, data):
            texts.append(data)

    tags, texts = [], []
    Page().feed(written(design, "a.html"))
    assert not {tag for tag, _ in tags} & {"script", "link", "a"}
    assert [attributes["src"][:5] for tag, attributes in tags if tag == "img"] == ["data:"] * 4
    assert "<script>alert(1)</script>" in "".join(texts)
    assert design.command in texts
    assert f"{design.subarrays[0].psl_db.first_null:.2f} dB" in texts


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    array, before = adsrepo.analyze("0110100"), set(tmp_path.iterdir())
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(adsrepo.InputError, match="No space"):
        adsrepo.save(array, "a.csv")
    assert ((tmp_path / "a.csv").read_text(), set(tmp_path.iterdir())) == ("old", before)
