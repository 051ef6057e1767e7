"""The table of best known layouts, `--best`, and the campaigns that improve it."""

import shlex

import numpy as np
import plain
import pytest
import referee

import adsrepo
from adsrepo.arrays.constraints.feasible_set import EMPTY
from adsrepo.arrays.results.layout import document_of, is_unchanged_by_steering
from adsrepo.catalogue.layouts import table
from adsrepo.catalogue.layouts.attempts import Attempt
from adsrepo.catalogue.layouts.campaigning import Layouts
from adsrepo.catalogue.store.opening import open_catalogue


def test_every_cell_is_shipped_and_the_small_ones_are_proved():
    assert (plain.ROOT / "seeds" / "layouts" / "table.jsonl").stat().st_size < 2e6
    every = adsrepo.layouts().layouts
    held = {
        (own.aperture, own.k, most)
        for own in every
        for most in (own.scan_range_deg, *[45] * is_unchanged_by_steering(own))
    }
    for site in table.sites("all"):
        slots = site.wanted().aperture.count
        counts = [k for k in site.counts if not site.is_proved or (4 * k >= slots and k > 3)]
        assert {(site.name, k, most) for k in counts for most in (None, 45)} <= held, site
    assert all(own.broadening <= 1.3 and own.optimal == (own.slots <= 32) for own in every)
    assert [own.psl_db for own in adsrepo.layouts(18).layouts if own.k in (9, 10, 11, 14)] == pytest.approx(
        [-9.91, -10.99, -12.38, -15.74], abs=0.01
    )


@pytest.mark.parametrize(
    "site", [{"shape": 57}, {"shape": "7x4"}, {"aperture": "hexagon:4", "lattice": "triangular"}]
)
def test_a_shipped_figure_is_that_of_the_referee(site):
    records = adsrepo.layouts(**site, scan_range=45).layouts
    record = records[len(records) // 2]
    made = adsrepo.design(**site, k=record.k, scan_range=45, frequency="10GHz", best=True)
    part = made.subarrays[0]
    array = referee.Array(np.pad(part.positions_m, ((0, 0), (0, 1))), part.weights, len(made.shape) == 1)
    assert (made.best.id, made.best.optimal) == (record.id, record.slots <= 32)
    assert array.over(45, (0, 0), [1e10])[:, 0].max() == pytest.approx(record.psl_db, abs=0.05)


def test_design_and_find_name_the_best_known_and_the_command_that_gives_it(cli):
    known = cli("design", "16x16", "--k", 120, "--variants", "none", "--json").json["best_known"]
    assert known == cli("find", "16x16", "--k", 120, "--json").json["best_known"]
    assert (known["steerable"]["k"], known["fixed"]["psl_db"] < known["steerable"]["psl_db"] < -21.5) == (
        128,
        True,
    )
    command = " ".join(cli("find", "16x16", "--k", 120).out.split()).split("`")[-2]
    made = cli(*shlex.split(command)[1:], "--json").json
    assert made["best"] == {"id": known["steerable"]["id"], "optimal": False}
    (again,) = cli(*shlex.split(made["command"])[1:], "--json").json["subarrays"]
    assert [again | {"bounds_db": None}] == made["subarrays"]
    assert adsrepo.design(67, k=33).best_known is None


def test_the_fewest_elements_are_read_off_the_table():
    reaching = [own for own in adsrepo.layouts("24x24", scan_range=45).layouts if own.psl_db <= -22]
    made = adsrepo.design("24x24", psl=-22, scan_range=45, best=True)
    assert (made.best.id, made.goal.reached, made.refinement) == (reaching[0].id, True, None)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": "10x10", "k": 53},
        {"shape": "17x15", "k": 128},
        {"shape": 70, "k": 40, "keep": "circle:1@17"},
    ],
)
def test_another_cell_is_adapted_and_then_ready(cli, options):
    made = adsrepo.design(**options, scan_range=30, best=True, generations=2)
    part, plainly = (
        made.subarrays[0],
        adsrepo.design(**options, scan_range=30, variants="shifts").subarrays[0],
    )
    assert (part.k, part.broadening <= 1.3) == (options["k"], True)
    assert part.worst_case.psl_db < plainly.worst_case.psl_db - 1
    assert adsrepo.design(**options, scan_range=30, best=True, time=0).best == made.best
    (again,) = cli(*shlex.split(made.command)[1:], "--json").json["subarrays"]
    assert again | {"bounds_db": None} == made.to_dict()["subarrays"][0]


def test_a_poor_layout_of_ones_own_does_not_hide_the_table():
    (known,) = adsrepo.layouts("12x12", k=72, scan_range=45).layouts
    adsrepo.design("12x12", k=72, scan_range=30, refine=True, time=0)
    made = adsrepo.design("12x12", k=72, scan_range=30, best=True, time=0)
    assert made.subarrays[0].worst_case.psl_db <= known.psl_db + 1e-3
    further = adsrepo.design("12x12", k=72, scan_range=45, best=True, refine=True, generations=1)
    assert further.refinement.before[0].worst_case.psl_db == pytest.approx(known.psl_db, abs=1e-3)


def test_a_campaign_fills_new_cells_and_leaves_proved_ones():
    first = adsrepo.campaign("circle:2", layouts=True, time=6, jobs=1)
    while not first.layouts:  # the worker took all that time to compile
        first = adsrepo.campaign("circle:2", layouts=True, time=20, jobs=1)
    before = {(own.k, own.scan_range_deg): own.psl_db for own in adsrepo.layouts(aperture="circle:2").layouts}
    assert all(before[own.k, own.scan_range_deg] == own.psl_db for own in first.layouts)
    assert all(document_of(own)["mine"] for own in first.layouts) and adsrepo.check().ok
    proved = adsrepo.campaign("4x5", layouts=True, time=60)
    assert (proved.attempts, proved.unknown) == (0, 0)


@pytest.mark.parametrize("order", [(None, 45.0), (45.0, None)])
def test_a_campaign_keeps_both_duties_whichever_ends_first(order):
    site = table.Site("16x16")
    known = {most: adsrepo.design("16x16", k=128, scan_range=most or 0, best=True) for most in order}
    levels = [own.psl_db for own in adsrepo.layouts("16x16", k=128).layouts]
    with open_catalogue() as catalogue:
        catalogue.write(lambda: catalogue.database.connection.exec_driver_sql("DELETE FROM arrays"))
        run = Layouts(catalogue, [site])
        run.restart()
        for most, made in known.items():
            owners = np.full((16, 16), EMPTY)
            owners[tuple(np.transpose(made.to_dict()["subarrays"][0]["elements"]))] = 0
            run.keep(Attempt(site, 128, most), {(128, most): owners.ravel()})
    assert [own.psl_db for own in adsrepo.layouts("16x16", k=128).layouts] == levels


def test_no_steerable_layout_is_far_behind_the_fixed_one():
    every = [own for own in adsrepo.layouts().layouts if not own.optimal]
    fixed = {(own.aperture, own.k): own.psl_db for own in every if not own.scan_range_deg}
    assert [own.id for own in every if own.psl_db > fixed.get((own.aperture, own.k), 0) + 6] == []
