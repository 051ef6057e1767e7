from contextlib import suppress

import numpy as np
import pytest

import adsrepo
from adsrepo.io import pipeline
from adsrepo.io.item import Hints

LOCAL = np.random.default_rng(0).uniform(-1, 1, (9, 3)) * [20, 14, 0.5]
LOCAL -= LOCAL.mean(axis=0)
LON, LAT, A, E2 = np.radians(116.7), np.radians(-26.7), 6378137.0, 6.69437999014e-3
ROOT = np.sqrt(1 - E2 * np.sin(LAT) ** 2)
EAST = np.array([-np.sin(LON), np.cos(LON), 0])
UP = np.array([np.cos(LAT) * np.cos(LON), np.cos(LAT) * np.sin(LON), np.sin(LAT)])
CENTRED = A / ROOT * UP * [1, 1, 1 - E2] + LOCAL @ [EAST, np.cross(UP, EAST), UP]
ANGLES = np.degrees([LON, LAT] + LOCAL[:, :2] / [A / ROOT * np.cos(LAT), A * (1 - E2) / ROOT**3])
GEODETIC = np.column_stack([ANGLES, LOCAL[:, 2]])


def lines(form, rows):
    return "".join(form.format(*row, i=i) + "\n" for i, row in enumerate(rows))


def sexagesimal(angle):
    return f"{int(abs(angle))}°{int(abs(angle) % 1 * 60)}'{abs(angle) * 3600 % 60:.6f}″"


FILES = {
    "local": "Name\tNumber\tBeamID\tE (m)\tN (m)\tU (m)\n" + lines("A{i}\t{i}\t0\t{}\t{}\t{}", LOCAL),
    "casa": "# coordsys=LOC\n" + lines("{} {} {} 12. P{i}", LOCAL),
    "said to be local": "# coordsys=local\n# X Y Z Diam Station\n" + lines("{} {} {} 12 P{i}", CENTRED),
    "itrf": lines("{} {} {} 13.5 M{i} ALT-AZ", CENTRED),
    "named": lines("M{i},{},{},{}", CENTRED),
    "kilometres": "x_km,y_km,z_km\n" + lines("{},{},{}", CENTRED / 1000),
    "geodetic": "name,Latitude (deg),Longitude (deg),alt\n" + lines("S{i},{1},{0},{2}", GEODETIC),
    "bare": lines("{},{},{}", GEODETIC),
    "bare and swapped": "Stations\n" + lines("{1};{0};{2}", GEODETIC),
    "sexagesimal": "lon,lat,height\n"
    + lines("{}E,{}S,{}", [(*map(sexagesimal, row[:2]), row[2]) for row in GEODETIC]),
    "hfss": "Source Name   File Name   X   Y   Z\n" + lines("A[1,{i}]my cell:1 e_{i} {} {} {}", LOCAL),
}


@pytest.mark.parametrize("name", FILES)
def test_each_list_gives_east_north_and_up(name):
    made = adsrepo.analyze(FILES[name].encode(), frequency="20MHz", scan_range=0)
    assert made.subarrays[0].positions_m == pytest.approx(LOCAL, abs=1e-3)
    is_turned = name not in ("local", "casa", "hfss")
    assert ("at 26.7000° S, 116.7000° E; broadside is the zenith" in str(made.notes)) == is_turned


def test_a_map_is_not_taken_for_the_earths_axes():
    grid = LOCAL + np.array([5e5, 6.35e6, 100])
    made = adsrepo.analyze(lines("{} {} {}", grid).encode(), unit="m", frequency="20MHz", scan_range=0)
    assert made.subarrays[0].positions_m == pytest.approx(grid, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (lines("{},{}", ANGLES - [90, 0]), {}, "--columns lon,lat or lat,lon, and if they are lengths"),
        (FILES["bare"], {"unit": "m"}, "--columns lon,lat,height, and if"),
        ("lat,lon\n" + lines("{},{}", ANGLES), {}, "are the two swapped"),
        ("name,lon\n" + lines("S{i},{}", ANGLES), {}, "a longitude alone"),
        (FILES["local"] + "Total\t\t\t0\t0\t0", {}, "line 11 is a total and no element"),
        ("a b c d\n" + lines("{} {} {} 2", LOCAL), {"unit": "m"}, "its header 'a b c d' names no positions"),
        (FILES["hfss"] + "A[2,1] e_9 0.1", {}, "line 11 is not a source, a file"),
    ],
    ids=range(7),
)
def test_what_is_open_or_wrong_is_named(text, options, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.analyze(text.encode(), frequency="20MHz", **options)


def test_a_mangled_list_gives_positions_or_our_own_error():
    rng, texts = np.random.default_rng(0), list(FILES.values())
    for _ in range(400):
        text = texts[rng.integers(len(texts))]
        at, mark = rng.integers(len(text)), rng.choice([*"0-.,# \n°'e", "", "1e400", "nan"])
        with suppress(adsrepo.InputError):
            text = text[:at] + mark + text[at + rng.choice([0, 1, 20, 10**7]) :]
            for saved in pipeline.read(text.encode(), Hints(any_layout=True)).layouts:
                assert np.isfinite(saved.parts[0].positions).all()
