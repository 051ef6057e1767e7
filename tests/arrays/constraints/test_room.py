"""Gaps, footprints and tiles."""

import itertools

import numpy as np
import pytest

import adsrepo

REFINED = {"refine": True, "generations": 2, "variants": "none"}


def clashes(places, gap=0, sides=(0, 0)):
    return [
        [i, j]
        for (i, a), (j, b) in itertools.combinations(enumerate(places), 2)
        if np.hypot(*(a - b)) < gap - 1e-6 or (abs(a - b) < np.array(sides) - 1e-6).all()
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"shape": "12x12", "k": 72},
        {"shape": "36x36", "k": 648},
        {"shape": "12x12", "k": 72, "interleave": True},
        {"aperture": "circle:7", "k": 72, "keep": "circle:1"},
        {"shape": "6x6", "k": 20, "coupling": "dipole"},
    ],
    ids=["swaps", "relaxation", "pair", "outline", "coupled"],
)
def test_tiles_are_whole(options):
    design = adsrepo.design(tile="2x2", **options, **REFINED)
    for array in (*design.refinement.before, *design.subarrays):
        assert set(np.unique(array.elements // 2, axis=0, return_counts=True)[1]) == {4}
    before, after = (
        max(a.psl_db.first_null for a in each) for each in (design.refinement.before, design.subarrays)
    )
    assert (design.subarrays[0].k, design.meets_requirements, after < before - 0.5) == (
        options["k"],
        True,
        True,
    )


@pytest.mark.parametrize(
    ("options", "gap", "sides"),
    [
        ({"shape": 90, "k": 25, "min_gap": 0.6}, 0.6, (0, 0)),
        ({"shape": "34x34", "k": 140, "min_gap": "3cm", "wavelength": "30mm"}, 1, (0, 0)),
        ({"shape": 60, "k": 17, "coupling": "dipole", "footprint": 1}, 0, (1, 1)),
        ({"aperture": "hexagon:7", "lattice": "triangular", "k": 30, "footprint": "0.9x0.4"}, 0, (0.9, 0.4)),
    ],
    ids=["swaps", "relaxation", "coupled swaps", "triangular"],
)
def test_elements_keep_apart(options, gap, sides):
    design = adsrepo.design(**options, **REFINED)
    before, after = design.refinement.before[0], design.subarrays[0]
    for array in (before, after):
        assert (array.k, clashes(array.positions_wavelengths, gap, sides)) == (options["k"], [])
    assert after.psl_db.first_null < before.psl_db.first_null - 0.5


def test_a_set_is_mended_and_says_how_far():
    usual, mended = (
        adsrepo.design(from_="{0,1,3,9} mod 13", variants="none", min_gap=own) for own in (0.5, 1)
    )
    left, come = (
        set(a.subarrays[0].elements) - set(b.subarrays[0].elements)
        for a, b in ((usual, mended), (mended, usual))
    )
    assert (usual.mended, mended.mended.moved, len(left)) == (None, 1, 1)
    assert mended.mended.mean_wavelengths == abs(left.pop() - come.pop()) / 2
    assert any("1 of the set's 4 elements had to move" in note for note in mended.notes)


@pytest.mark.parametrize(("shape", "gap", "most"), [(31, 1, 16), ("10x10", 1, 25), ("10x10", 1.1, 20)])
def test_the_most_that_fits_is_named_and_can_be_had(shape, gap, most):
    with pytest.raises(adsrepo.InputError, match=f"the most that was found to fit is {most}$"):
        adsrepo.design(shape, most + 1, min_gap=gap)
    (part,) = adsrepo.design(shape, most, min_gap=gap, variants="none").subarrays
    assert (part.k, clashes(part.positions_wavelengths, gap)) == (most, [])


def test_analyze_names_what_clashes(cli):
    places = np.random.default_rng(0).uniform(0, 5, (30, 2)).round(3)
    table = "x_wavelengths,y_wavelengths\n" + "\n".join(f"{x},{y}" for x, y in places)
    found = adsrepo.analyze(table, min_gap=0.3, footprint="0.6x0.1")
    assert found.clashes.tolist() == clashes(places, 0.3, (0.6, 0.1)) != []
    assert any(
        f"{found.clashes[0, 1]} at ({places[found.clashes[0, 1], 0]:g}," in note for note in found.notes
    )
    tiled = cli("analyze", "11011100", "--tile", 2, "--json")
    assert (tiled.code, tiled.json["broken_tiles"]) == (1, [1])
    crowded, clear = (adsrepo.analyze("1101", element="patch", spacing=spacing) for spacing in (0.2, 0.4))
    assert [(check.value, check.passed) for check in crowded.checks + clear.checks] == [(1, False), (0, True)]
    assert any(
        "these elements overlap" in note and "0 at (0) and 1 at (0.2)" in note for note in crowded.notes
    )


def test_room_is_a_length_and_keeps_it():
    made = adsrepo.design(31, 10, frequency="10GHz", min_gap=1, footprint="0.8x0.2", variants="none")
    doubled = adsrepo.analyze(made, frequency="20GHz")
    assert (doubled.requirements, doubled.meets_requirements) == (
        {"min_gap": 2, "footprint": "1.6x0.4"},
        True,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tile": "3x2"}, "does not fit the lattice"),
        ({"tile": "2"}, "2x2 on a plane"),
        ({"tile": "2x2", "k": 30}, "try 32"),
        ({"tile": "2x2", "lattice": "triangular"}, "triangular"),
        ({"tile": "2x2", "min_gap": 0.6}, "--tile fills neighbouring slots"),
        ({"interleave": True, "footprint": 0.6}, "--interleave fills neighbouring slots"),
        ({"min_gap": 1, "keep": "circle:1", "k": 8}, "does not allow the slots that --keep"),
        ({"min_gap": "1x2"}, "one distance"),
        ({"min_gap": "5mm"}, "needs --frequency"),
    ],
)
def test_room_that_cannot_be_had_is_refused_before_a_set_is_sought(monkeypatch, options, message):
    monkeypatch.setattr("adsrepo.arrays.design_steps.supply.open_catalogue", None)
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.design(**{"shape": "8x8", "k": 32} | options)
