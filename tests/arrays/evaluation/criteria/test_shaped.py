"""Masks and nulls beside plain sums over dense grids of directions, beams and frequencies."""

from pathlib import Path

import numpy as np
import plain
import pytest
import referee

import adsrepo
from adsrepo.arrays.evaluation import offsets
from adsrepo.sets.shape import Shape

ROWS = [(14, -9), (25, -14), (40, -14), (40, -19), (60, -19), (60, -12)]


def text_of(shape, k):
    subset = plain.random_subset(Shape.parse(shape), k)
    return {"source": subset.mask.reshape(subset.shape.sides).astype(int).tolist(), "read_as": "bits"}


def array_of(part, element=referee.isotropic):
    places = np.pad(part.positions_wavelengths, ((0, 0), (0, 1))) * referee.LIGHT / 1e10
    return referee.Array(places, part.weights, not places[:, 1].any(), element)


@pytest.mark.parametrize(
    ("shape", "k", "options"),
    [
        (31, 17, {"scan": 20}),
        (31, 17, {"scan_range": 20, "band": "9GHz..11GHz"}),
        (31, 17, {"scan": -15, "band": "8GHz..12GHz", "element": "patch"}),
        ("7x6", 25, {"scan": (20, 50)}),
        ("7x6", 25, {"scan_range": 20, "element": "patch"}),
    ],
)
@pytest.mark.parametrize("unit", ["", "dBi"])
def test_no_case_is_worse_than_the_reported_one(shape, k, options, unit):
    sectors = (
        [((50, 50.3), None), ((-70, -60), None)]
        if shape == 31
        else [((50, 51), (350, 375)), ((70, 75), None)]
    )
    nulls = [",".join(f"{a}..{b}" for a, b in filter(None, own)) + ":-30" for own in sectors]
    rows = [(angle, level + 15 * bool(unit)) for angle, level in ROWS]
    mask = ",".join(f"{angle}:{level}" for angle, level in rows) + unit
    found = adsrepo.analyze(
        **text_of(shape, k), frequency="10GHz", mask=mask, null=nulls[: 2 * (not unit)], **options
    )
    (part,) = found.subarrays
    array = array_of(part, referee.patch if "element" in options else referee.isotropic)
    cases = array.cases(found.scan_range_deg, found.scan_deg, found.band_hz or [1e10])
    there = [(part.mask.scan_deg, part.mask.frequency_hz)]
    assert array.mask_margin_db(there, rows, bool(unit)) == pytest.approx(part.mask.margin_db, abs=0.06)
    assert part.mask.margin_db < array.mask_margin_db(cases[:: 7 if unit else 1], rows, bool(unit)) + 0.1
    for null, sector in zip(part.nulls or (), sectors, strict=False):
        assert array.null_db([(null.scan_deg, null.frequency_hz)], *sector) == pytest.approx(
            null.level_db, abs=0.06
        )
        assert null.level_db > array.null_db(cases, *sector) - 0.1


@pytest.mark.parametrize("shape", [90, "12x10"])
def test_the_offsets_and_the_grid_of_beams_find_the_same_worst_case(monkeypatch, shape):
    null = "55..55.2:-30" if shape == 90 else "55..55.5,10..11:-30"
    asked = text_of(shape, 55) | {"null": null, "mask": "12:-12,50:-20", "scan_range": 25}
    quick = adsrepo.analyze(**asked).subarrays[0]
    monkeypatch.setattr(offsets, "suspects", lambda *_: [])
    slow = adsrepo.analyze(**asked).subarrays[0]
    assert (quick.nulls[0].level_db, quick.mask.margin_db) == pytest.approx(
        (slow.nulls[0].level_db, slow.mask.margin_db), abs=0.1
    )


@pytest.mark.parametrize(
    "options",
    [
        {"shape": 67, "k": 45, "null": "20..23:-38"},
        {"shape": 2000, "k": 1200, "null": ["20..21:-45", "-50..-49:-45"], "variants": "none"},
        {"shape": 43, "k": 28, "null": "30..33:-30", "coupling": "dipole:1000"},
        {"shape": 67, "k": 45, "null": "40..42:-24", "scan_range": 10},
        {"shape": 40, "k": 25, "null": "30..34:-40", "free_positions": True},
    ],
    ids=["swaps", "relaxation", "coupled swaps", "range", "free"],
)
def test_every_optimiser_meets_a_null_and_then_lowers_the_rest(options):
    made = adsrepo.design(frequency="10GHz", generations=4, **options)
    part, before = made.subarrays[0], made.refinement.before[0]
    array, first = array_of(part), part.nulls[0]
    sector = tuple(map(float, first.sector.split("..")))
    assert array.null_db(array.cases(made.scan_range_deg, (0, 0), [1e10]), sector, None) < first.limit_db + (
        1 if made.coupling else 0.01
    )
    assert (made.meets_requirements, before.nulls[0].is_met) == (True, False)
    assert part.psl_db.first_null < before.psl_db.first_null + 2


def test_a_mask_with_no_k_takes_the_fewest_elements_and_one_that_is_missed_exits_1(cli):
    rows = [(3, -13), (20, -17)]
    made = cli("design", 60, "--mask", "3:-13,20:-17", "--scan-range", 20, "--generations", 8, "--json")
    (part,) = adsrepo.analyze(made.out).subarrays
    array = array_of(part)
    assert (made.code, part.k < 45) == (0, True)
    assert array.mask_margin_db(array.cases(20, (0, 0), [1e10]), rows, False) > -0.01
    missed = cli("design", 31, "--k", 15, "--mask", "6:-30", "--generations", 1)
    assert (missed.code, "The mask is NOT met" in missed.out) == (1, True)
    assert cli("analyze", "1101011110001011", "--null", "30..40:-40").code == 1


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("angle,level\n3,-20\n10,-30\n", "3:-20,10:-30"),
        ("# from the regulator\nOff-axis angle (deg);Gain (dBi)\n1,5;24,6\n7;8\n", "1.5:24.6,7:8dBi"),
        ("% theta_deg gain_dBi\n3 10\n10 -3 % the far lobes\n", "3:10,10:-3dBi"),
        ("0\t0\n5\t0\n5\t\u221220\n90\t-25\n", "5:0,5:-20,90:-25"),
        ("# from dBi\nlevel,angle\ndB,deg\n-20,3\n", "3:-20"),
        ("3°, 20 dB\n10°, 30 dB\n", "3:-20,10:-30"),
    ],
)
def test_a_mask_is_read_as_it_is_written(content, text):
    Path("mask.csv").write_text(content, "utf-16")
    assert adsrepo.analyze("1101011", mask="mask.csv").requirements == {"mask": text}
    assert adsrepo.analyze("1101011", mask=text).requirements == {"mask": text}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mask": "nothing.csv"}, "there is no file"),
        ({"mask": "10:-20,3:-30"}, "row 2 has 3° after 10°"),
        ({"mask": "3:-20,ten:-30"}, "row 2 must hold just an angle and a level"),
        ({"mask": [("#REF!", -20), (9, -25)]}, "row 1 must hold"),
        ({"mask": [("nan", -20), (9, -25)]}, "row 1 must hold"),
        ({"mask": [(3, -20, 1)]}, "row 1 must hold"),
        ({"mask": [(-3, -20)]}, "angle from the beam in row 1"),
        ({"mask": "3:10,20:-5"}, "if they are in dBi"),
        ({"mask": "0:-20"}, "at the beam itself"),
        ({"mask": "3:-20", "psl": -20, "k": None}, "--mask does not work with --psl"),
        ({"mask": "3:-20", "mirror": True, "k": None}, "give --k"),
        ({"null": "-1..3:-40"}, "lies on the beam"),
        ({"null": "20..23:-40", "scan": 21}, "lies on the beam"),
        ({"null": "20..23:-40", "scan_range": 30}, "a beam of --scan-range 30"),
        ({"null": "23..20:-40"}, "lower θ first"),
        ({"null": "20..23"}, "is not understood"),
        ({"null": "20..23:40"}, "level of --null"),
        ({"null": "20..23,0..10:-40"}, "has an azimuth"),
        ({"null": "20..23:-40", "interleave": True, "compromise": "first"}, "every subarray"),
    ],
)
def test_a_bad_mask_or_null_is_refused_before_any_work(monkeypatch, options, message):
    monkeypatch.setattr("adsrepo.arrays.design_steps.result.build", None)
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.design(**{"shape": 40, "k": 20} | options)
