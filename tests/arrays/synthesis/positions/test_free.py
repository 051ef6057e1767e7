"""Elements off the lattice."""

import shlex

import numpy as np
import plain
import pytest
import referee
from scipy.spatial.distance import pdist

import adsrepo
from adsrepo.arrays.synthesis.positions import views

FREE = {"free_positions": True, "generations": 2, "frequency": "10GHz", "variants": "none"}


@pytest.mark.parametrize("shape", ["9x7", 30])
def test_the_gradient_is_that_of_a_plain_sum(shape):
    objective = plain.problem(shape, scan_range=20, element_cos=1).objectives[0]
    grid, axes = views.grids(objective, 4, 1.3)[0], 2 - objective.aperture.is_line
    places = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 12)) * [[1], [axes - 1]]
    gain, _, weight, *offsets = grid.tables

    def cost(at):
        field = abs(np.exp(2j * np.pi * np.transpose(offsets) @ at).sum(axis=1))
        return (weight * np.maximum(0, gain * field - 2) ** 2).sum() / (4 * np.pi)

    moves = 1e-5 * np.eye(24).reshape(24, 2, 12)[: 12 * axes]
    expected = np.array([cost(places + own) - cost(places - own) for own in moves]) / 2e-5
    found = views.View(grid).gradient(places, np.ones(6), np.array([2, 2, 0, 12], np.float32))[0]
    assert found.ravel() == pytest.approx(expected, abs=0.01 * abs(expected).max())


def test_a_disc_beats_the_lattice_and_keeps_to_every_rule():
    site = {
        "aperture": "circle:7",
        "k": 70,
        "keep_out": ["circle:1.5@1,0", "rectangle:1x1@-2,1"],
        "keep": "circle:0.8@0,-2",
        "scan_range": 0,
    }
    made, lattice = adsrepo.design(**site, **FREE), adsrepo.design(**site, refine=True, generations=2)
    (part,) = made.subarrays
    x, y = (places := part.positions_wavelengths).T
    assert (part.k, part.elements, made.shape, pdist(places).min() > 0.5 - 1e-7) == (70, None, None, True)
    assert np.hypot(x, y).max() <= 3.5 and np.hypot(x - 1, y).min() >= 0.75
    assert np.maximum(abs(x + 2), abs(y - 1)).min() >= 0.5
    assert {tuple(own) for own in made.aperture["kept_wavelengths"]} < set(map(tuple, places.tolist()))
    level, _, width, _ = referee.Array(
        np.pad(part.positions_m, ((0, 0), (0, 1))), part.weights, False
    ).figures([(0, 0)], 1e10)[0]
    assert (part.psl_db.first_null, part.hpbw_deg) == pytest.approx((level, width), abs=0.03)
    assert level < lattice.subarrays[0].psl_db.first_null - 1
    assert 1 < part.broadening <= 1.3 and part.steered.psl_db > level


def test_wide_elements_have_no_grating_lobes_and_the_design_is_the_same_again(cli):
    made = adsrepo.design("16x16", 24, footprint="1.2x1", scan_range=40, band="9GHz..10GHz", **FREE)
    (part,) = made.subarrays
    places = part.positions_wavelengths
    assert pdist(places / [1.2, 1], "chebyshev").min() > 1 - 1e-6
    assert places.min() >= 0 and places.max() <= 7.5 and part.worst_case.psl_db < -6
    again = cli(*shlex.split(made.command)[1:], "--jobs", 1, "--json").json
    assert again["subarrays"] == made.to_dict()["subarrays"]
    adsrepo.export(output="all.jsonl")
    adsrepo.import_("all.jsonl", db="other.db")
    for source, db in ((made, None), (made.layout_id, None), (made.layout_id, "other.db")):
        (read,) = adsrepo.analyze(source, db=db).subarrays
        assert (read.broadening, read.worst_case.psl_db) == pytest.approx(
            (part.broadening, part.worst_case.psl_db), abs=0.01
        )
    assert adsrepo.check().ok


def test_with_no_time_the_result_still_keeps_the_gap():
    made = adsrepo.design("9x9", 20, min_gap=0.8, free_positions=True, time=0)
    assert pdist(made.subarrays[0].positions_wavelengths).min() > 0.8 - 1e-7
    assert (made.refinement.improved, "time ran out" in " ".join(made.notes)) == (False, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_gap": 2}, r"the most that was found to fit is \d"),
        ({"shape": "300x300", "scan_range": 80}, "past the limit"),
        *(
            ({name: value}, f"does not work with --{name}")
            for name, value in {
                "interleave": True,
                "taper": "cosine",
                "tile": "2x2",
                "coupling": "dipole",
                "best": True,
            }.items()
        ),
    ],
)
def test_what_cannot_be_done_off_the_lattice_is_refused(options, message):
    with pytest.raises(adsrepo.InputError, match=message):
        adsrepo.design(**{"shape": "8x8", "k": 32, "free_positions": True} | options)


def test_two_elements_in_a_plane_are_judged_as_a_plane():
    assert adsrepo.design("5x5", 2, free_positions=True, generations=1).subarrays[0].k == 2


def test_lobes_that_wait_just_past_the_range_get_a_note():
    made = adsrepo.design(aperture="circle:9", k=70, min_gap=0.7, scan_range=20, **FREE)
    level = adsrepo.analyze(made, scan_range=23).subarrays[0].worst_case.psl_db
    assert level > made.subarrays[0].worst_case.psl_db + 1
    assert f"The range is a hard edge: within 23° the PSL is {level:.2f} dB." in made.notes
