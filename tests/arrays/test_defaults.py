"""What `design` does when it is not told: it steers, it fails what it misses, and it takes no loophole."""

import shlex

import numpy as np
import pytest
import referee

import adsrepo
from adsrepo.arrays.design_steps.task import DesignTask
from adsrepo.arrays.spec.model import Spec
from adsrepo.catalogue.store.opening import open_catalogue


def checks_of(array):
    return {check.name: check for check in array.checks}


def judge_of(array):
    """The referee's version of a line of isotropic elements, at a wavelength of one metre."""
    subarray = array.subarrays[0]
    return referee.Array(np.pad(subarray.positions_wavelengths, ((0, 0), (0, 1))), subarray.weights, True)


@pytest.mark.parametrize(
    ("options", "ranges"),
    [
        ({}, [None]),
        ({"refine": True}, [45]),
        ({"best": True}, [45]),
        ({"k": None, "psl": -15}, [45]),
        ({"mask": "15:-15"}, [45]),
        ({"free_positions": True, "spacing": 0.8}, [45]),
        ({"refine": True, "shape": "4x4", "k": 8}, [45]),
        ({"refine": True, "scan_range": 60}, [60]),
        ({"refine": True, "scan_range": 0}, [0]),
        ({"refine": True, "scan": 20}, [None]),
        ({"refine": True, "scan": 20, "scan_range": 0}, [0]),
        ({"refine": True, "scan": 0}, [0]),
        ({"null": "40..43:-25"}, [None]),
        ({"refine": True, "mainlobe": "envelope"}, [None]),
        ({"refine": True, "mainlobe": "envelope", "scan_range": 0}, [0]),
        ({"refine": True, "spacing": 0.7}, [17]),  # the lobe's null is at sin θ = (1 - 1.5/16)/0.7 - 1
        ({"refine": True, "spacing": 1.1}, [0]),
        ({"refine": True, "band": "8GHz..12GHz"}, [30]),
        ({"refine": True, "spacing": 0.57, "lattice": "triangular"}, [45]),
        ({"refine": True, "element": "patch"}, [38]),
        ({"refine": True, "element_cos": 3}, [27]),  # cos⁶ 27.01° is a half
        ({"refine": True, "element": "dipole", "shape": 64, "k": 30}, [45]),
        ({"refine": True, "k": "40,40", "each": ["scan=10", "element=patch"]}, [None, 38]),
        ({"refine": True, "k": "9,9", "two_way": True, "each": ["element=patch", "name=rx"]}, [38, 38]),
    ],
    ids=str,
)
def test_an_optimised_design_steers_as_far_as_its_lattice_and_its_element_allow(options, ranges):
    spec = DesignTask.of(Spec.read({"shape": "16x16", "k": 100} | options))
    assert [duty.scan_range_deg for duty in spec.setup.conditions] == ranges


def test_the_best_layout_steers_unless_a_fixed_beam_is_asked_for():
    steering = adsrepo.design("16x16", k=102, best=True).to_dict()
    assert steering["scan_range_deg"] == 45
    assert steering["subarrays"][0]["worst_case"]["psl_db"] < -19
    fixed = adsrepo.design("16x16", k=102, best=True, scan_range=0).subarrays[0]
    assert fixed.psl_db.first_null < -22
    assert fixed.steered.psl_db > -6


def test_coarse_phases_are_part_of_the_worst_case_and_can_fail_a_goal(cli):
    run = cli("design", 32, "--psl", -15, "--best", "--phase-bits", 2, "--generations", 1, "--json")
    (goal, _), subarray = run.json["checks"], run.json["subarrays"][0]
    assert (run.code, run.json["meets_requirements"], run.json["goal"]["reached"]) == (1, False, False)
    assert goal == {"name": "psl", "limit": -15, "value": subarray["worst_case"]["psl_db"], "passed": False}
    assert goal["value"] > -11
    assert adsrepo.check().ok


def test_a_goal_leaves_room_for_random_errors():
    errors = {"phase_error": 8, "trials": 40}
    exact = adsrepo.design(64, psl=-15, best=True)
    built = adsrepo.design(64, psl=-15, best=True, **errors)
    assert built.meets_requirements
    assert checks_of(built)["psl"].value == pytest.approx(built.subarrays[0].tolerance.psl_db.p90, abs=1e-4)
    assert adsrepo.analyze(exact, **errors).subarrays[0].tolerance.psl_db.p90 > -15


@pytest.mark.parametrize("scan_range", [0, 10])
def test_masks_and_nulls_are_judged_at_the_90th_percentile_of_the_errors(scan_range):
    layout = {"source": "1" * 24, "taper": "taylor:35", "scan_range": scan_range}
    limits = {"null": "40..43:-30", "mask": "12:-25"}
    assert adsrepo.analyze(**layout, **limits).meets_requirements
    array = adsrepo.analyze(**layout, **limits, phase_error=15, trials=400)
    x, weights = array.subarrays[0].positions_wavelengths[:, 0], array.subarrays[0].weights
    feeds = weights * np.exp(1j * np.radians(np.random.default_rng(1).normal(0, 15, (2000, 24))))
    scans, thetas = np.linspace(-scan_range, scan_range, 21 if scan_range else 1), np.linspace(-90, 90, 361)

    def p90_db(is_counted):
        offsets = [np.sin(np.radians(thetas[is_counted(scan)])) - np.sin(np.radians(scan)) for scan in scans]
        fields = feeds @ np.exp(2j * np.pi * np.outer(x, np.unique(np.concatenate(offsets).round(3))))
        return 20 * np.log10(np.percentile(abs(fields).max(axis=1) / abs(feeds.sum(axis=1)), 90))

    null, mask = checks_of(array)["null 40..43"], checks_of(array)["mask"]
    assert (null.passed, mask.passed, array.meets_requirements) == (False, False, False)
    assert null.value == pytest.approx(p90_db(lambda scan: abs(thetas - 41.5) <= 1.5), abs=0.7)
    assert mask.value == pytest.approx(-25 - p90_db(lambda scan: abs(thetas - scan) >= 12), abs=0.7)


@pytest.mark.parametrize("optimiser", ["--free-positions", "--refine", "--best"])
def test_a_beam_that_is_too_wide_fails_whichever_optimiser_made_it(cli, optimiser):
    job = "design 41 --k 12 --keep circle:5 --max-broadening 1.0 --generations 1 --json"
    run = cli(*job.split(), optimiser)
    (check,) = (check for check in run.json["checks"] if not check["passed"])
    assert (run.code, check["name"], check["limit"]) == (1, "broadening", 1)
    assert check["value"] == pytest.approx(run.json["subarrays"][0]["broadening"], abs=1e-5)


def overlapping_patches(array):
    x, y = abs(array.subarrays[0].positions_wavelengths[:, None] - array.subarrays[0].positions_wavelengths).T
    return int(np.triu((x < 0.3999) & (y < 0.3399), 1).sum())


def test_patches_that_cannot_fit_fail_in_every_output(cli, tmp_path):
    made = adsrepo.design("4x4", k=8, element="patch", spacing=0.3)
    assert checks_of(made)["element_size"].value == overlapping_patches(made) > 0
    adsrepo.save(made, "patches.json")
    run = cli("analyze", "patches.json", "-o", "report.html")
    assert run.code == 1
    for text in (run.out, (tmp_path / "report.html").read_text()):
        assert "does NOT meet its requirements: Elements that overlap" in text


@pytest.mark.parametrize(
    "options",
    [{}, {"best": True, "generations": 1}, {"free_positions": True, "generations": 1, "min_gap": 0.2}],
    ids=str,
)
def test_patches_that_can_fit_are_kept_apart(options):
    made = adsrepo.design("8x8", k=9, element="patch", spacing=0.3, scan_range=0, variants="all", **options)
    assert (overlapping_patches(made), checks_of(made)["element_size"].passed) == (0, True)


@pytest.mark.parametrize("options", [{"k": 20}, {"k": 16}, {"k": 14, "free_positions": True}], ids=str)
def test_no_high_lobe_hides_in_the_free_cone_of_a_mask(options):
    made = adsrepo.design(32, mask="10:-14", generations=4, scan_range=0, **options)
    psl_db = judge_of(made).figures([(0, 0)], referee.LIGHT)[0, 0]
    assert psl_db < (-13 if made.meets_requirements else -11)
    assert made.meets_requirements or options["k"] == 16


def test_a_lobe_in_the_cone_fails_a_design_that_meets_its_mask():
    two_blocks = "1" * 8 + "0" * 16 + "1" * 8
    made = adsrepo.design(from_=two_blocks, variants="none", mask="16:-10", generations=0, scan_range=0)
    cone = checks_of(made)["mask_cone"]
    assert (checks_of(made)["mask"].passed, cone.passed, cone.limit) == (True, False, -10)
    assert cone.value == pytest.approx(judge_of(made).figures([(0, 0)], referee.LIGHT)[0, 0], abs=0.01)


def test_the_cone_is_judged_by_its_own_lobes_when_a_higher_one_lies_outside():
    made = adsrepo.design(from_="10" * 16, variants="none", mask="10:-14", generations=0, scan_range=0)
    assert made.subarrays[0].psl_db.first_null > -0.1
    assert checks_of(made)["mask_cone"].value == pytest.approx(-13.15, abs=0.03)  # sixteen equal elements


@pytest.mark.parametrize(
    "options",
    [
        {"aperture": "ellipse:5x4", "k": 12, "tile": "2x2"},
        {"shape": 41, "k": 16, "keep": "circle:3"},
        {"aperture": "circle:4", "k": 6},
    ],
    ids=str,
)
def test_a_reworked_set_does_not_win_by_gathering_its_elements(options):
    assert adsrepo.design(**options).subarrays[0].broadening <= 1.3


@pytest.mark.parametrize(
    "optimiser",
    [{"best": True, "time": 0}, {"best": True, "generations": 1}, {"refine": True, "time": 0}],
    ids=str,
)
@pytest.mark.parametrize(
    "job",
    [
        {"shape": 64, "k": 32, "mirror": True, "taper": "binomial"},
        {"shape": 109, "k": 27, "element_cos": 0.5},
    ],
    ids=["taper", "set"],
)
def test_optimising_never_loses_to_the_plain_design(job, optimiser):
    plain = adsrepo.design(**job).subarrays[0].psl_db.first_null
    made = adsrepo.design(**job, **optimiser, scan_range=0)
    assert made.subarrays[0].psl_db.first_null <= plain + 1e-6
    assert made.meets_requirements


@pytest.mark.parametrize(
    "job",
    [
        "41 --k 20 --refine",
        "41 --k 12 --free-positions",
        "41 --k 20 --mask 8:-14",
        "41 --k 10,10 --refine",
        "41 --psl -12",
    ],
)
def test_a_run_that_tried_nothing_says_so_and_its_command_repeats_it(cli, job):
    shown = cli("design", *job.split(), "--time", 0, "--plot", "start.png")
    assert "time ran out before another layout was tried" in " ".join(shown.out.split())
    assert "refined" not in shown.out.lower()
    made = cli("design", *job.split(), "--time", 0, "--json").json
    assert (made["refinement"]["improved"], made["refinement"]["generations"]) == (False, 0)
    assert cli(*shlex.split(made["command"])[1:], "--json").json["subarrays"] == made["subarrays"]


def test_a_mask_in_dbi_cannot_be_met_by_giving_up_elements():
    with pytest.raises(adsrepo.InputError, match="give --k"):
        adsrepo.design(32, mask="20:0dBi")


def test_a_poor_refinement_in_the_catalogue_is_not_given_as_the_best():
    poor = adsrepo.design(from_="1000" * 26 + "10000", variants="none", refine=True, generations=0)
    with open_catalogue() as catalogue:
        (document,) = catalogue.layouts.find(id=poor.layout_id)
        document["source"]["searched"] = True
        catalogue.write(lambda: catalogue.layouts.renew(document))
    best = adsrepo.design(109, k=27, best=True)
    assert best.subarrays[0].psl_db.first_null <= -11.4
    assert best.layout_id != poor.layout_id


def test_a_plain_design_that_stood_in_for_lack_of_time_does_not_end_the_search():
    hurried = adsrepo.design(109, k=27, best=True, time=0).subarrays[0].psl_db.first_null
    searched = adsrepo.design(109, k=27, best=True, generations=2).subarrays[0].psl_db.first_null
    assert searched < hurried - 0.3
