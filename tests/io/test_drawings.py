import json
from contextlib import suppress
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import adsrepo
from adsrepo.io.outlines import files
from adsrepo.units import Wave

TEN_MM = {"wavelength": "10mm", "variants": "none", "scan_range": 0}
GRID = (np.argwhere(np.ones((40, 40))) - 19.5) * 5


def slots_mm(aperture, **options):
    return sorted(
        map(
            tuple,
            (10 * adsrepo.design(aperture=aperture, k=9, **TEN_MM | options).slots_wavelengths).round(2),
        )
    )


def where(inside, shift=(0, 0)):
    return sorted(map(tuple, GRID[inside(*GRID.T)] + shift))


def stadium(x, y):
    """60 by 40 mm with round ends, a round hole, and an island in that."""
    hole = np.hypot(x - 5, y)
    return (np.hypot(np.maximum(0, abs(x) - 10), y) <= 20) & ((hole >= 12) | (hole <= 5))


def drawing(how, units=4, scale=1.0):
    document = ezdxf.new(units=units)
    space = document.blocks.new("board") if how == "block" else document.modelspace()
    if how == "pieces":  # in any order and direction, with a slight gap, and one arc seen from below
        space.add_line((-10, 20), (10, 20.001))
        space.add_arc((10, 0), 20, -90, 90)
        space.add_line((-10, -20), (10, -20))
        space.add_arc((10, 0), 20, -90, 90, dxfattribs={"extrusion": (0, 0, -1)})
        space.add_ellipse((5, 0), (12, 0), 1)
        space.add_line((-40, 0), (40, 0))
        space.add_text("top")
    else:
        corners = np.array([(-10, -20, 0), (10, -20, 1), (10, 20, 0), (-10, 20, 1)]) * [scale, scale, 1]
        space.add_lwpolyline(corners, "xyb", close=True)
        space.add_circle((5 * scale, 0), 12 * scale)
    space.add_circle((5 * scale, 0), 5 * scale)
    if how == "block":
        document.modelspace().add_blockref("board", (100, 50))
    document.saveas("a.dxf", fmt="bin" if how == "binary" else "asc")
    return document


@pytest.mark.parametrize("how", ["plain", "pieces", "block", "binary"])
def test_a_dxf_outline_with_a_hole_and_an_island(how):
    drawing(how)
    assert slots_mm("a.dxf") == where(stadium, (100, 50) if how == "block" else (0, 0))


def test_the_unit_of_a_drawing_is_stated_or_asked_for():
    drawing("plain", units=1, scale=1 / 25.4)
    assert slots_mm("a.dxf") == where(stadium)
    drawing("plain", units=0, scale=0.1)
    with pytest.raises(adsrepo.InputError, match=r"states no unit.*mm:FILE"):
        slots_mm("a.dxf")
    assert slots_mm("cm:a.dxf") == where(stadium)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda space: space.add_arc((0, 0), 50, 0, 350), r"a loop is open between \(49.24"),
        (lambda space: space.add_circle((30, 0), 4), "two loops cross near"),
        (
            lambda space: space.add_lwpolyline([(50, 0), (60, 9), (60, 0), (50, 5)], close=True),
            "crosses itself",
        ),
        (lambda space: space.delete_all_entities(), "it has no lines"),
        (
            lambda space: (
                space.doc.blocks.new("b").add_blockref("b", (0, 0)) and space.add_blockref("b", (0, 0))
            ),
            "holds itself",
        ),
    ],
)
def test_a_drawing_that_is_no_outline_gets_its_cause(spoil, cause):
    document = drawing("plain")
    spoil(document.modelspace())
    document.saveas("a.dxf")
    with pytest.raises(adsrepo.InputError, match=cause):
        slots_mm("a.dxf")


def squares(to_file):
    rings = [
        [to_file(x * h, y * h) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))] for h in (20, 6)
    ]
    return {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": rings}}


def frame(x, y):
    return np.isin(np.maximum(abs(x), abs(y)), [7.5, 12.5, 17.5])


def test_geojson_in_a_plane_and_on_the_earth():
    Path("a.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": [squares(lambda x, y: [x / 10, y / 10])]})
    )
    assert slots_mm("a.json") == slots_mm("cm:a.json") == where(frame)

    def on_earth(x, y):  # the metres to a degree at 60° north
        return [10 + x / 55_800.0, 60 + y / 111_412.3]

    Path("site.json").write_text(json.dumps(squares(on_earth)))
    Path("hut.json").write_text(json.dumps(squares(lambda x, y: on_earth(15 + x / 5, 15 + y / 5))))
    found = slots_mm("site.json", wavelength="10m", keep_out="hut.json")
    assert np.array(found) == pytest.approx(
        np.array(where(lambda x, y: frame(x, y) & ((x < 10) | (y < 10)))), abs=0.02
    )
    with pytest.raises(adsrepo.InputError, match="lies on the Earth"):
        slots_mm("circle:5", keep_out="hut.json")


@pytest.mark.parametrize(
    ("site", "lattice"),
    [
        ({"aperture": "ring:50mm,15mm", "keep_out": "circle:1@1.5,0.5", "centre": "slot"}, None),
        ({"aperture": "hexagon:5", "keep_out": "rectangle:1x1@2,0", "keep": "circle:0.6"}, "triangular"),
        ({"shape": "7x6", "keep_out": "ellipse:2x1"}, None),
    ],
)
def test_a_design_is_drawn_and_read_back(site, lattice):
    made = adsrepo.design(
        k=16, interleave="keep" not in site, lattice=lattice, scan=20, wavelength="10mm", **site
    )
    adsrepo.save(made, "a.json")
    adsrepo.save(adsrepo.analyze("a.json"), "a.dxf")
    document = ezdxf.readfile("a.dxf")
    assert (document.units, document.audit().has_errors) == (ezdxf.units.MM, False)
    layers = document.modelspace().groupby("layer")
    assert len(layers["KEEP_OUT"]) == 1 and len(layers["OUTLINE"]) == 1 + ("centre" in site)
    for number, (mine, theirs) in enumerate(
        zip(adsrepo.analyze("a.dxf").subarrays, made.subarrays, strict=True), 1
    ):
        centres = np.array([circle.dxf.center.xyz[:2] for circle in layers[f"SUBARRAY_{number}"]])
        assert centres == pytest.approx(1000 * theirs.positions_m)
        assert mine.psl_db.first_null == pytest.approx(theirs.psl_db.first_null, abs=0.005)
    assert slots_mm("a.dxf", lattice=lattice) == sorted(map(tuple, (10 * made.slots_wavelengths).round(2)))


def test_a_mangled_drawing_gives_an_outline_or_our_own_error():
    drawing("pieces")
    whole, rng = Path("a.dxf").read_text(), np.random.default_rng(0)
    entities = (
        "  0\nSECTION\n  2\n" + whole[whole.index("ENTITIES") :].partition("ENDSEC")[0] + "ENDSEC\n0\nEOF"
    )
    for text in [entities, json.dumps(squares(lambda x, y: [x, y]))] * 60:
        at, mark = rng.integers(len(text)), rng.choice([*"0-.,[\n9", "", "e300", "nan"])
        text = text[:at] + mark + text[at + rng.choice([0, 0, 1, 20, 10**7]) :]
        with suppress(adsrepo.InputError):
            assert np.isfinite(files.read(text.encode(), None, "mm", Wave(3e10)).region.bounds).all()
