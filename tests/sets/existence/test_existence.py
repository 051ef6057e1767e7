import json

import plain
import pytest

import adsrepo
from adsrepo.runtime.running import Budget
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.registry import constructible
from adsrepo.sets.existence import rules
from adsrepo.sets.search import EDITION, runner
from adsrepo.sets.shape import Shape

SMALL = [(n, 1) for n in range(4, 23)] + [(2, 2), (4, 2), (3, 3), (6, 2), (4, 4), (8, 2), (6, 3), (10, 2)]


def seeds(name):
    return [json.loads(line) for line in (plain.ROOT / "seeds" / name).read_text().splitlines()]


@pytest.mark.parametrize("sides", SMALL)
def test_rules_and_the_exhaustive_search_agree_with_enumeration(sides):
    shape, sizes = Shape(*sides), plain.exact_sizes(*sides)
    for k in range(2, shape.n // 2 + 1):
        cell = Cell(shape, k)
        assert not (k in sizes and rules.obstruction(cell))
        outcome = runner.run(cell, Budget(), method="exhaustive", jobs=1)
        assert (outcome.best.is_exact, outcome.proved_empty) == (k in sizes, k not in sizes)


def test_no_rule_and_no_proof_denies_a_known_set():
    groups = {Shape(n) for n in range(4, 700)} | {
        Shape(p, q).group for p in range(2, 20) for q in range(2, p + 1)
    }
    cells = {built.subset.cell.normal for group in groups for built in constructible(group)}
    cells |= {Cell(Shape(*record["shape"]), record["k"]) for record in seeds("exact.jsonl")}
    assert len(cells) > 1500
    assert [cell for cell in cells if rules.obstruction(cell)] == []
    assert not cells & {Cell(Shape(*record["shape"]), record["k"]) for record in seeds("proofs.jsonl")}


@pytest.mark.parametrize(
    ("shape", "k", "reason"),
    [
        (22, 7, "Schützenberger"), (43, 7, "Bruck-Ryser-Chowla"), (14, 7, "Exhaustive"),
        (22, 5, "Intersection numbers"), (25, 9, "Mann"), (16, 6, "Turyn"), (22, 15, "Schützenberger"),
        (28, 12, "Exhaustive"), ("2x7", 7, "Exhaustive"),
    ],
)  # fmt: skip
def test_no_comes_with_its_reason(shape, k, reason):
    verdict = adsrepo.exists(shape, k, time=0)
    assert verdict.status == "no"
    assert verdict.reason.startswith(reason)


def test_yes_comes_with_a_set_and_unknown_stays_unknown():
    for shape, k in [("4x4", 6), (109, 82), (1000, 9), (5, 1), (5, 5), ("7x9", 31)]:
        verdict = adsrepo.exists(shape, k, time=0)
        assert (verdict.status, verdict.set.k, plain.record_defect(verdict.set)) == ("yes", k, 0)
    assert adsrepo.exists(200, 83, time=0.05).status == "unknown"


def test_shipped_proofs_and_searches_can_be_made_again():
    for record in [
        record for record in seeds("proofs.jsonl") if record["shape"] <= [44] and len(record["shape"]) == 1
    ]:
        assert runner.run(
            Cell(Shape(*record["shape"]), record["k"]), Budget(), method="exhaustive"
        ).proved_empty
    current = [record for record in seeds("exact.jsonl") if record["source"].get("edition") == EDITION]
    quick = [r for r in current if 0 < r["source"]["generations"] <= 2 and "part" not in r["source"]][::30]
    assert len(quick) > 3
    for record in quick:
        source = record["source"]
        options = {"method": source["lanes"], "seed": source["seed"], "generations": source["generations"]}
        again = adsrepo.search(record["shape"], record["k"], fresh=True, **options)
        assert again.set.elements.tolist() == record["elements"]


def test_what_a_new_catalogue_knows():
    cells = adsrepo.coverage("2..200").cells
    status = {(cell.shape[0], cell.k): cell.status for cell in cells}
    assert [cell.status for cell in cells if cell.shape[0] <= 64].count("unknown") == 0
    assert sum(cell.status == "yes" for cell in cells if cell.shape[0] <= 64) >= 728
    assert sum(cell.status == "yes" for cell in cells if cell.shape[0] > 64 and cell.lambda_) >= 668
    # Modular Golomb rulers, after J. B. Shearer's table: each length from the first on, and those listed.
    rulers = {
        7: (48, []), 8: (63, [57]), 9: (85, [73, 80]), 10: (107, [91]), 11: (135, [120, 133]),
        12: (161, [133, 156, 158, 159]),
    }  # fmt: skip
    for k, (first, below) in rulers.items():
        lengths = range(k * (k - 1) + 1, 201)
        assert [n for n in lengths if status[n, k] == "yes"] == [*below, *range(first, 201)]
        assert "unknown" not in {status[n, k] for n in lengths}
    planes = adsrepo.coverage("2x2..8x8")
    assert planes.counts["unknown"] == 0


@pytest.mark.parametrize(("k", "first", "below"), [(13, 193, [168, 183]), (14, 225, [183]), (15, 267, [255])])
def test_it_has_each_ruler_of_13_to_15_marks_in_shearers_table(k, first, below):
    found = {own.n for own in adsrepo.find(f"{k * (k - 1) + 1}..300", k).sets}
    assert sorted(found) == [*below, *range(first, 301)]


def test_every_half_filled_line_square_and_hexagon_has_a_set_without_a_search():
    shapes = [*range(4, 513), *(f"{side}x{side}" for side in range(2, 33))]
    have = {
        (r.shape, r.k) for kind in (None, "near") for r in adsrepo.find("4..512", fill=0.5, kind=kind).sets
    }
    for shape in map(Shape.parse, shapes):
        if (shape.sides, shape.n // 2) not in have:
            assert not shape.is_line
            assert adsrepo.export(shape, shape.n // 2).sets
    for n in (3 * rings * (rings + 1) + 1 for rings in range(13, 21)):
        assert adsrepo.export(n, n // 2).sets
    assert sum(path.stat().st_size for path in (plain.ROOT / "seeds").iterdir()) < 5 * 2**20
