import shlex
from pathlib import Path

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.arrays.geometry import wraps
from adsrepo.arrays.preparation import apertures
from adsrepo.arrays.spec.model import Spec


def aperture(outline, spacing=None, **options):
    return apertures.build_aperture(
        Spec.read({"aperture": outline, "frequency": "10GHz", "spacing": spacing, **options}), []
    )


def slots(own):
    return {tuple(point) for point in own.positions(own.slots).round(6).tolist()}


@pytest.mark.parametrize(
    ("outline", "options", "count"),
    [
        ("circle:25", {}, 1976),
        ("circle:100", {}, 31428),
        ("circle:5", {"centre": "slot"}, 81),
        ("ring:5,3", {"centre": "slot"}, 56),
        ("hexagon:10", {"lattice": "triangular"}, 331),
        ("hexagon:14", {"lattice": "triangular"}, 631),
        ("circle:0.6", {"lattice": "triangular", "centre": "gap"}, 3),
        ("rectangle:12x8", {}, 384),
        ("circle:149.9mm", {}, 80),
    ],
)
def test_outlines_hold_the_lattice_points_inside_or_on_them(outline, options, count):
    assert aperture(outline, **options).count == count


def test_an_ellipse_and_what_is_kept_out_of_it():
    own = aperture("ellipse:12x7", keep_out=["circle:2@3,-1", "rectangle:1x9@-4"], keep="circle:1")
    grid = [(i / 2 + 0.25, j / 2 + 0.25) for i in range(-20, 20) for j in range(-20, 20)]
    assert slots(own) == {
        (x, y) for x, y in grid if np.hypot(x / 6, y / 3.5) <= 1 < np.hypot(x - 3, y + 1) and abs(x + 4) > 0.5
    }
    assert abs(own.positions(own.kept.indices)).tolist() == [[0.25, 0.25]] * 4


def test_a_file_is_a_polygon_a_mask_or_a_list_of_slots():
    hexagon = aperture("hexagon:4", lattice="triangular")
    np.savetxt("slots.csv", hexagon.positions(hexagon.slots) * 29.9792458, "%.3f", ", ", header="x_mm, y_mm")
    read = aperture("slots.csv")
    assert (read.lattice.kind, read.usable) == ("triangular", hexagon.usable)
    assert read.positions(read.slots) == pytest.approx(hexagon.positions(hexagon.slots), abs=1e-4)
    Path("mask.txt").write_text("0 1 1\n1 1 0\n")
    assert slots(aperture("mask.txt", 0.6)) == {(0, 0.6), (0, 1.2), (0.6, 0), (0.6, 0.6)}
    corner = {(x, y) for x in np.arange(10, 13.1, 0.5) for y in np.arange(0, 3.1, 0.5) if x - 10 + y <= 3}
    for text in ("10 0\n13 0\n10 3", "x,y\n10,0\n13,0\n10,3\n10,0", "POLYGON ((10 0, 13 0, 10 3, 10 0))"):
        Path("corner.txt").write_text(text)
        assert slots(aperture("corner.txt", centre="slot")) == corner


@pytest.mark.parametrize(("rings", "n"), [(6, 127), (10, 331), (14, 631)])
def test_a_hexagon_wraps_exactly(rings, n):
    wrap = wraps.wrap_of(aperture(f"hexagon:{rings}", lattice="triangular"), n)
    assert (wrap.r, sorted(wrap.residues)) == (3 * rings + 2, list(range(n)))


@pytest.mark.parametrize("n", [70, 79, 91])
def test_the_best_step_is_that_of_trying_each(n):
    own = aperture("circle:5")
    clashes = [(np.bincount(own.coordinates @ [1, r] % n) ** 2).sum() for r in range(n)]
    assert clashes[wraps.best_step(own, n)] == min(clashes)


def test_an_exact_wrap_keeps_the_flat_spectrum():
    design = adsrepo.design(aperture="hexagon:6", lattice="triangular")
    assert (design.set.title, design.wrap.met_once, design.wrap.flips) == ("(127,63,31) DS", 1, 0)
    i, j = np.linalg.solve([[0.5, 0.25], [0, 0.75**0.5 / 2]], design.subarrays[0].positions_wavelengths.T)
    spectrum = np.exp(2j * np.pi * np.outer(np.arange(1, 127), i + design.wrap.r * j) / 127).sum(axis=1)
    assert abs(spectrum) ** 2 == pytest.approx(np.full(126, 32))


@pytest.mark.parametrize(
    "options",
    [
        "--aperture circle:6 --k 50 --scan 20,30 --element-cos 1",
        "--aperture hexagon:5 --lattice triangular --spacing 0.55 --interleave",
        "--aperture ring:7,2 --fill 45% --keep circle:1@2,0 --taper cosine",
        "8x8 --lattice triangular --keep-out circle:1 --k 30 --scan-range 20 --refine --generations 1",
        "40 --k 20 --keep-out circle:2@4 --keep circle:1 --band 9..11GHz",
    ],
)
def test_a_design_on_an_outline_is_true_repeatable_and_reads_back(cli, options, tmp_path):
    made = cli(
        "design", *options.split(), "--frequency", "10GHz", "--json", "-o", "a.json", "--plot", "a.png"
    ).json
    usable = [tuple(point) for point in made["slots_wavelengths"]]
    each = [list(map(tuple, own["positions_wavelengths"])) for own in made["subarrays"]]
    assert set(map(tuple, made["aperture"]["kept_wavelengths"])) <= set(each[0]) <= set(usable)
    assert len(each) == 1 or sorted(each[0] + each[1]) == sorted(usable)
    array = made["subarrays"][0]
    currents = np.array(array["weights"]) * np.exp(1j * np.radians(array["phases_deg"]))
    direct = plain.Direct(each[0], currents, array["element_cos"], 0 if len(made["shape"]) == 1 else None)
    assert array["psl_db"] == {"first_null": pytest.approx(direct.psl_db, abs=0.02), "envelope": None}
    assert array["directivity_dbi"] == pytest.approx(direct.directivity_dbi, abs=0.01)
    again = cli(*shlex.split(made["command"])[1:], "--json", "--db", tmp_path / "other.db").json
    assert again["subarrays"] == made["subarrays"] == cli("analyze", "a.json", "--json").json["subarrays"]
    assert (
        cli("design", "--from", "a.json", "--variants", "none", "--json").json["subarrays"]
        == made["subarrays"]
    )
    for name in ("a.csv", "a.mat", "a.nec", "a.tsv"):
        adsrepo.save(adsrepo.analyze("a.json"), name)
        read = adsrepo.analyze(name, element_cos=array["element_cos"]).subarrays[0]
        assert read.psl_db.first_null == pytest.approx(direct.psl_db, abs=0.02), name
