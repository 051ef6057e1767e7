import shlex
import signal

import numpy as np
import plain
import pytest

import adsrepo
from adsrepo.runtime import progress

COMBINATIONS = [
    "109 --k 27",
    "31 --k 25 --spacing 15mm --frequency 10GHz --scan -25 --element-cos 1.5 --taper taylor:25",
    "53 --k 14 --interleave --balance --mainlobe envelope",
    "32 --k 16 --mirror --interleave --taper cosine --compromise worst",
    "5x7 --k 17 --spacing 0.5x0.6 --scan 20,45",
    "14 --k 7",
    "5x5 --interleave --element-cos 1,2 --compromise second",
    "47 --refine --generations 2 --seed 3 --max-broadening 1.2 --mainlobe envelope",
    "40 --k 13 --interleave --balance --refine --generations 1",
    "48 --k 24 --mirror --refine --generations 1",
]


@pytest.mark.parametrize("options", COMBINATIONS)
def test_a_design_can_be_made_again_and_read_back(cli, options, tmp_path):
    made = cli("design", *options.split(), "--json", "-o", "design.json").json
    again = cli(*shlex.split(made["command"])[1:], "--json", "--db", tmp_path / "other.db").json
    assert again["subarrays"] == made["subarrays"]
    saved = adsrepo.analyze("design.json")
    for name in ("a.csv", "a.npz", "a.mat"):
        adsrepo.save(saved, name)
    text = (tmp_path / "a.csv").read_text()
    (tmp_path / "spreadsheet.csv").write_text(
        text.replace(",", ";").replace(".", ","), "utf-8-sig", newline="\r\n"
    )
    for name in ("design.json", "a.csv", "a.npz", "a.mat", "spreadsheet.csv"):
        for read in (
            cli("analyze", name, "--json").json,
            cli("design", "--from", name, "--variants", "none", "--json").json,
        ):
            assert (read["shape"], read["scan_deg"], read["taper"]) == (
                made["shape"],
                made["scan_deg"],
                made["taper"],
            )
            for mine, theirs in zip(read["subarrays"], made["subarrays"], strict=True):
                assert mine["elements"] == theirs["elements"]
                assert mine["weights"] == pytest.approx(theirs["weights"])
                assert mine["psl_db"]["first_null"] == pytest.approx(theirs["psl_db"]["first_null"], abs=1e-3)
                if "set" not in read:
                    assert mine["psl_db"] == pytest.approx(theirs["psl_db"], abs=1e-3)


def test_the_layout_is_the_multiple_of_the_set_shifted():
    design = adsrepo.design(150, k=75)
    (multiplier,), (shift,) = design.placement.multiplier, design.placement.shift
    assert sorted((design.set.elements * multiplier + shift) % 150) == design.subarrays[0].elements.tolist()
    plane = adsrepo.design("7x7", k=24)
    matrix = np.reshape(plane.placement.multiplier, (2, 2))
    moved = (plane.set.elements @ matrix.T + plane.placement.shift) % 7
    assert sorted(moved.tolist()) == plane.subarrays[0].elements.tolist()


def test_all_sets_of_the_cell_are_ranked():
    each = [
        adsrepo.design(from_=record).subarrays[0].psl_db.first_null for record in adsrepo.find(63, k=31).sets
    ]
    assert len(set(each)) == 2
    assert adsrepo.design(63, k=31).subarrays[0].psl_db.first_null == pytest.approx(min(each))


def test_each_compromise_is_the_best_by_its_own_measure():
    options = {"from_": adsrepo.construct("quartic", 53, 1), "interleave": True, "variants": "shifts"}
    measures = {"sum": np.sum, "worst": np.max, "first": lambda p: p[0], "second": lambda p: p[1]}
    for name, measure in measures.items():
        design = adsrepo.design(compromise=name, **options)
        chosen = 10 ** (np.array([subarray.psl_db.first_null for subarray in design.subarrays]) / 10)
        assert measure(chosen) == pytest.approx(
            min(map(measure, 10 ** (design.tradeoff.psl_db / 10))), rel=3e-3
        )
        assert sorted(np.concatenate([subarray.elements for subarray in design.subarrays])) == list(range(53))


def test_apertures_and_fills():
    assert adsrepo.design(aperture=54, fill="25%").set.title == "(109,27,6,54) ADS"
    assert adsrepo.find(aperture="1.2m", frequency="10GHz").sets[0].shape == (81,)
    assert adsrepo.design(aperture="2x3", k=17).set.source["folded"]
    assert adsrepo.design(109).set.k == 54


@pytest.mark.parametrize(
    ("shape", "k"), [(2, 1), (2, 2), (3, 2), (9, 1), (9, 9), ("2x2", 1), ("2x2", 3), ("2x5", 10)]
)
def test_the_smallest_and_fullest_arrays_get_an_answer(cli, shape, k):
    for options in ([], ["--refine", "--generations", 1, "--max-broadening", 5, "--mainlobe", "envelope"])[
        : min(k, 2)
    ]:
        assert cli("design", shape, "--k", k, "--json", *options).json["subarrays"][0]["k"] == k
    assert cli("design", shape, "--k", k, "--plot", "a.svg").code == 0


@pytest.mark.parametrize(
    "options",
    [
        {"shape": 79},
        {"shape": 61, "scan": 35, "spacing": 0.55, "element_cos": 1, "max_broadening": 1.1},
        {"shape": 47, "taper": "cosine", "max_broadening": 1.6},
        {"shape": "7x9", "k": 31, "scan": (15, 30)},
    ],
)
def test_refinement_lowers_the_true_psl_within_the_limit(options):
    design = adsrepo.design(refine=True, generations=3, **options)
    array, before = design.subarrays[0], design.refinement.before[0]
    figures = plain.line_figures if len(design.shape) == 1 else plain.plane_figures
    measured = figures(*plain.described(design, array), array.envelope_rho)[0]
    assert array.psl_db.first_null == pytest.approx(measured, abs=0.05)
    assert measured < before.psl_db.first_null - 0.5
    assert array.broadening <= options.get("max_broadening", 1.3)
    assert (array.k, array.bounds_db) == (design.set.k, None)
    assert any("no longer an ADS" in note for note in design.notes)


def test_a_refined_pair_stays_interleaved():
    design = adsrepo.design(60, k=30, interleave=True, compromise="worst", refine=True, generations=12)
    assert max(subarray.psl_db.first_null for subarray in design.subarrays) <= -13.2
    assert sorted(np.concatenate([subarray.elements for subarray in design.subarrays])) == list(range(60))
    assert 8 <= np.count_nonzero(design.subarrays[0].elements < 30) <= 22


def test_refinement_is_repeatable_and_stops_at_ctrl_c():
    class Impatient(progress.Listener):
        def advance(self, label, fraction, detail):
            if label == "Refining":
                signal.raise_signal(signal.SIGINT)

    with progress.listening(Impatient()):
        stopped = adsrepo.design(67, refine=True, time=600, seed=4, jobs=3)
    assert (stopped.refinement.interrupted, stopped.refinement.generations) == (True, 1)
    again = adsrepo.design(67, refine=True, generations=1, seed=4, jobs=1)
    assert again.subarrays[0].to_dict() == stopped.subarrays[0].to_dict()
