"""Several subarrays, each with its count and its duty."""

import itertools
import json
import shlex

import numpy as np
import pytest

import adsrepo
from adsrepo.sets.constructions import partitions
from adsrepo.sets.constructions.cyclotomic import CYCLOTOMIC

DUAL = {"shape": "8x8", "k": "14,10", "spacing": "5mm", "frequency": "30GHz,20GHz", "variants": "none"}


def line_psl_db(part):
    """Of a line at half a wavelength, from one long transform."""
    power = abs(np.fft.rfft(np.bincount(part.elements), 2**16)) ** 2
    return 10 * np.log10(power[np.argmax(np.diff(power) > 0) :].max() / power[0])


def test_the_classes_of_a_prime_are_exact_and_within_their_bounds(cli):
    made = adsrepo.design(97, k=[12] * 8, variants="shifts")
    shift = made.placement.shift[0]
    cosets = {frozenset(r * pow(x, 8, 97) % 97 for x in range(1, 97)) for r in range(1, 97)}
    assert {frozenset(((part.elements - shift) % 97).tolist()) for part in made.subarrays} == cosets
    assert all(own.bounds_db.down < own.psl_db.envelope < own.bounds_db.up for own in made.subarrays)
    assert [own.psl_db.first_null for own in made.subarrays] == pytest.approx(
        list(map(line_psl_db, made.subarrays)), abs=0.01
    )
    said = cli(*shlex.split(made.command)[1:]).out
    assert all(text in said for text in ("order 8 of GF(97)", "Any shift, subarray 8", "8 subarray 8"))
    assert max(map(len, said.splitlines())) <= 80


@pytest.mark.parametrize(
    "site",
    [
        {"shape": 50, "k": [7, 11, 13]},
        {"shape": 12, "k": [1, 1, 10]},
        {"shape": "6x7", "k": [2] * 16},
        {"aperture": "hexagon:4", "lattice": "triangular", "k": [20, 9, 9]},
        {"from_": "(21,5,1) 0 1 4 14 16", "k": [5, 5]},
    ],
)
def test_each_has_its_count_on_slots_of_its_own(site):
    made = adsrepo.design(**site, variants="none")
    assert [part.k for part in made.subarrays] == site["k"]
    places = np.vstack([part.positions_wavelengths for part in made.subarrays])
    assert len(np.unique(places, axis=0)) == sum(site["k"])
    for part, piece in zip(made.subarrays, made.partition.parts, strict=True):
        assert part.bounds_db is None or not piece.moved


@pytest.mark.parametrize("counts", [(10, 10, 10), (5, 12, 20), (1, 30)])
def test_unions_of_classes_are_disjoint_and_of_the_sizes_that_they_state(counts):
    classes = partitions.nearest(counts, 40, {37: 1.5, 41: 0.5})
    sets = [CYCLOTOMIC.build(*own) for own in classes.arguments(1)]
    assert ([own.k for own in sets], np.sum([own.mask for own in sets], axis=0).max()) == (classes.sizes, 1)


def test_the_answer_does_not_buy_its_level_with_a_wide_beam():
    assert max(own.broadening for own in adsrepo.design(20, k="4,4,4").subarrays) < 1.3


def test_refining_lowers_the_worst_of_three_within_the_limit_on_the_width():
    made = adsrepo.design(60, k="15,15,15", refine=True, generations=3)
    levels, before = list(map(line_psl_db, made.subarrays)), list(map(line_psl_db, made.refinement.before))
    assert [own.psl_db.first_null for own in made.subarrays] == pytest.approx(levels, abs=0.01)
    assert (max(levels) < max(before) - 1, made.compromise) == (True, "worst")
    assert max(own.broadening for own in made.subarrays) <= 1.3
    centres = [own.positions_wavelengths[:, 0].mean() for own in made.subarrays]
    span = np.ptp(np.concatenate([own.positions_wavelengths[:, 0] for own in made.subarrays]))
    assert any("lean to different ends" in note for note in made.notes) == (np.ptp(centres) / span > 0.2)


def test_large_subarrays_are_lowered_in_turn_though_each_step_leaves_the_worst():
    made = adsrepo.design(1800, k=[300] * 3, variants="none", refine=True, generations=8)
    assert max(map(line_psl_db, made.subarrays)) < max(map(line_psl_db, made.refinement.before)) - 4


def test_one_that_is_left_worse_than_its_start_is_named():
    made = adsrepo.design(31, k=10, interleave=True, compromise="first", refine=True, generations=2)
    assert made.subarrays[1].psl_db.first_null > made.refinement.before[1].psl_db.first_null
    assert [note[:44] for note in made.notes if "worse" in note] == [
        "Refining left subarray 2 worse than its star"
    ]


def test_the_board_is_one_and_each_band_sees_it_in_its_own_wavelengths():
    made = adsrepo.design(**DUAL)
    for part, hertz in zip(made.subarrays, (30e9, 20e9), strict=True):
        assert (part.frequency_hz, part.positions_m) == (hertz, pytest.approx(part.elements * 0.005))
        assert part.positions_wavelengths == pytest.approx(part.positions_m * 30e9 / 299_792_458)
        alone = adsrepo.analyze(part.elements, shape="8x8", spacing="5mm", frequency=f"{hertz}Hz").subarrays[
            0
        ]
        assert (part.psl_db, part.directivity_dbi) == (alone.psl_db, pytest.approx(alone.directivity_dbi))


@pytest.mark.parametrize("suffix", ["nec", "tsv"])
def test_a_solver_gets_one_band_at_its_frequency(suffix):
    made = adsrepo.design(**DUAL, each=["scan=10", "scan=25,40"])
    adsrepo.save(made, name := f"second.{suffix}", subarray=2)
    (again,), second = adsrepo.analyze(name).subarrays, made.subarrays[1]
    assert (again.k, again.frequency_hz) == (10, pytest.approx(20e9))
    assert again.positions_m == pytest.approx(second.positions_m, abs=1e-8)
    assert again.beam_deg == pytest.approx((25, 40), abs=0.01)


def test_a_design_whose_positions_were_edited_keeps_each_duty():
    document = adsrepo.design(**DUAL, each=["name=up scan=10", "scan_range=20 element=patch"]).to_dict()
    document["subarrays"][0]["derived_digest"] = None
    again = adsrepo.analyze(json.dumps(document)).to_dict()
    for key in ("own", "psl_db", "worst_case"):
        assert [own[key] for own in again["subarrays"]] == [own[key] for own in document["subarrays"]]


def test_footprints_of_different_sizes_never_overlap():
    sizes = np.array([4.0, 9.0])
    each = [f"footprint={size}mm" for size in sizes]
    made = adsrepo.design(**DUAL | {"k": "12,6"}, each=each, refine=True, generations=2, max_broadening=2)
    boxes = [
        (1000 * at, size) for part, size in zip(made.subarrays, sizes, strict=True) for at in part.positions_m
    ]
    assert all(abs(a - b).max() >= (s + t) / 2 for (a, s), (b, t) in itertools.combinations(boxes, 2))
    assert (made.refinement.improved, made.meets_requirements) == (True, True)
    assert adsrepo.analyze(made, each=["footprint=9mm", "footprint=12mm"]).meets_requirements is False


def test_a_table_is_divided_by_its_labels_in_their_order():
    rows = [f"{label},{x * 7},{9 + i}" for i, label in enumerate((10, 2, 1)) for x in range(i, 12, 3)]
    array = adsrepo.analyze("\n".join(["subarray,x_mm,frequency_ghz", *rows]))
    assert [(own.frequency_hz, own.positions_m[0, 0]) for own in array.subarrays] == [
        (11e9, pytest.approx(0.014)),
        (10e9, pytest.approx(0.007)),
        (9e9, 0),
    ]
    named = adsrepo.analyze("subarray,x_wavelengths\nKu,0\nKa,0.5\nKu,1.5\nKa,2.5")
    assert [own.name for own in named.subarrays] == ["Ka", "Ku"]


def test_they_are_stored_sent_compared_and_drawn(cli):
    options = {"refine": True, "generations": 1, "each": ["name=$up", "scan_range=20"]}
    made = adsrepo.design(**DUAL | {"shape": "5x5", "k": "8,6"}, **options)
    assert cli("export", "--kind", "layout", "-o", "mine.json").code == 0
    assert cli("import", "mine.json", "--db", "other.db").code == 0
    again = adsrepo.design(from_=made.layout_id, variants="none", db="other.db")
    assert [(own.name, own.frequency_hz, own.psl_db.first_null) for own in again.subarrays] == [
        (own.name, own.frequency_hz, pytest.approx(own.psl_db.first_null)) for own in made.subarrays
    ]
    assert "20 GHz" in cli("compare", made.layout_id, made.layout_id).out
    marks = [own.get_paths()[0].vertices.tobytes() for own in adsrepo.plots.layout(made).collections]
    assert len(set(marks)) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("20 --k 8,8,8", "makes 24 elements, and there are 20 usable slots"),
        ("20 --k 8,0", "--k must be"),
        ("20 --k 8,,3", "--k must be a whole number"),
        ("40 --k " + ",".join("1" * 17), "the limit is 16"),
        ("20 --k 4,4,4 --frequency 9GHz,8GHz", "--frequency has 2 values, but --k is for 3"),
        ("20 --k 4 --frequency 9GHz,8GHz,7GHz", "--frequency has 3 values, but --k is for one array"),
        ("20 --k 4,4 --frequency 9GHz,8GHz --coupling dipole", "only between subarrays of one frequency"),
        ("20 --k 6,6 --min-gap 1", "do not fit with --min-gap"),
        ("20 --k 4,4 --interleave", "--interleave does not work with a count for each"),
        ("20 --k 4,4 --each scna=3 --each scan=2", "the nearest is scan"),
        ("20 --k 4,4 --each name=a --each name=a", "the same name"),
        ("20 --k 4,4,4 --two-way", "the transmitters and the receivers"),
        ("20 --k 4,4 --two-way --frequency 9GHz,8GHz", "the same frequency"),
        ("20 --k 4,4 --two-way --failures 1", "--failures does not work with --two-way"),
        ("20 --k 4,4 --refine --time 900 -o x.csv --format channels", "add --two-way"),
    ],
)
def test_what_cannot_be_gets_one_error(cli, words, message):
    run = cli("design", *words.split())
    assert (run.code, run.out) == (2, "")
    assert message in " ".join(run.err.split())
