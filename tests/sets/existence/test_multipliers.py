"""The multiplier theorems, and the search over their orbits. One multiplier too many would be a false no."""

import itertools
import json
import math

import numpy as np
import plain
import pytest
from sympy import jacobi_symbol

import adsrepo
from adsrepo.catalogue.knowledge import contradictions
from adsrepo.sets import multiplier_theorems as theorems
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions.registry import constructible
from adsrepo.sets.existence import rules, with_multipliers
from adsrepo.sets.search import census
from adsrepo.sets.search.exhaustive import plan, quotients
from adsrepo.sets.shape import Shape


def difference_cells(largest):
    for n in range(4, largest + 1):
        k = np.arange(2, n // 2 + 1)
        sides = [q for q in range(1, math.isqrt(n) + 1) if n % (q * q) == 0]
        yield from (Cell(Shape(n // q, q), int(own)) for own in k[k * (k - 1) % (n - 1) == 0] for q in sides)


def test_no_rule_denies_a_set_of_any_family_or_of_the_catalogue(monkeypatch):
    monkeypatch.setattr(contradictions, "FAMILIES_UP_TO", 10_000)
    assert adsrepo.check().problems == ()


def test_check_raises_a_rule_that_a_set_would_hide(monkeypatch):
    monkeypatch.setattr(contradictions, "FAMILIES_UP_TO", 80)
    monkeypatch.setattr(rules, "LATER_RULES", [lambda cell: "Wrong" * (cell.n in (79, 901)) or None])
    assert [own.split(" has")[0] for own in adsrepo.check().problems] == [
        "79 with K = 39",
        "901 with K = 225",
    ]


def test_each_multiplier_of_the_theorems_fixes_the_counts_of_every_known_set():
    tried = 0
    for cell in difference_cells(700):
        for built in (own for own in constructible(cell.shape, cell.k) if own.subset.normal().cell == cell):
            x, y = np.divmod(built.subset.normal().indices, cell.shape.q)
            for (a, b), group in theorems.of_quotients(cell).items():

                def shifts(t, a=a, b=b, x=x, y=y):
                    counts = np.bincount(t * x % a * b + t * y % b, minlength=a * b).reshape(a, b)
                    return (np.roll(counts, step, (0, 1)) for step in np.ndindex(a, b))

                for t in theorems.generators(group, a):
                    assert any((next(shifts(t)) == own).all() for own in itertools.islice(shifts(1), a * b))
                    tried += 1
    assert tried > 200


@pytest.mark.parametrize("cell", [own for own in difference_cells(59) if own.n != 58], ids=str)
def test_the_rules_and_the_orbits_agree_with_a_search_that_assumes_no_multiplier(cell):
    theirs, ours = (
        {census.canonical(own) for own in method.search(cell, 0, 1) if own}
        for method in (plan.method_for(cell), quotients.METHOD)
    )
    assert plan.method_for(cell) is not quotients.METHOD
    assert ours == theirs
    assert not (theirs and list(rules.obstructions(cell)))


def test_what_is_left_unknown():
    lines = (plain.ROOT / "seeds" / "proofs.jsonl").read_text().splitlines()
    proved = {Cell(Shape(*own["shape"]), own["k"]) for own in map(json.loads, lines)}
    cells = [own for own in difference_cells(464) if own.shape.is_line]
    unknown = [own for own in cells if own not in proved and not rules.obstruction(own)]
    assert [own for own in unknown if adsrepo.exists(own.n, own.k, time=0).status != "yes"] == []
    # Baumert and Gordon (arXiv math/0304502) leave these open, and 8,835.
    for n in (3439, 4355, 8591, 9135, 9215, 9423):
        assert adsrepo.exists(n, n // 2, time=0).status == "unknown"


def test_the_orders_of_cyclic_planes_are_prime_powers():
    left = [q for q in range(2, 200) if not rules.obstruction(Cell(Shape(q * q + q + 1), q + 1))]
    assert left == [
        q
        for q in range(2, 200)
        if len({p for p in range(2, q + 1) if q % p == 0 and all(p % d for d in range(2, p))}) == 1
    ]


def test_the_reasons_give_their_numbers():
    assert "that 4 generate modulo 69" in adsrepo.exists(69, 17, time=0).reason
    assert pow(13, 5, 69) == 4
    assert with_multipliers.orbits(Cell(Shape(73), 9)) is None
    assert "--method exhaustive" in adsrepo.exists(8835, 4417, time=0).reason
    assert adsrepo.search(8835, 4417, method="exhaustive", fresh=True, time=200).reason.endswith(
        "no exact set"
    )


def whole_images(w):
    """The images modulo w of an (8835,4417,2208) set that 47 fixes, from their character sums.

    Each sum is an integer of modulus 47 in the field that 47 fixes, which lies in Q(√-15, √-19).
    """
    found = np.full((1, w), 4417 / w)
    for d in (d for d in range(2, w + 1) if w % d == 0):
        units = [t for t in range(d) if math.gcd(t, d) == 1]
        basis = np.ones((1, len(units)), complex)
        for m in (m for m in (15, 19) if d % m == 0):
            basis = np.vstack(
                [basis, basis * [(1 + int(jacobi_symbol(t, m)) * 1j * m**0.5) / 2 for t in units]]
            )
        assert len(basis) * len({pow(47, j, d) for j in range(36)}) == len(units)
        gram = (basis @ basis.conj().T).real / len(units)
        reach = (47 * np.diag(np.linalg.inv(gram)) ** 0.5 + 1).astype(int)
        points = np.indices(2 * reach + 1, np.int16).reshape(len(reach), -1).T - reach
        sums = points[abs((points @ gram * points).sum(axis=1) - 47**2) < 1e-6] @ basis
        sums = sums[(abs(abs(sums) - 47) < 1e-7).all(axis=1)]
        parts = (sums @ np.exp(-2j * np.pi * np.outer(units, range(w)) / d)).real / w
        found = (found[:, None] + parts).reshape(-1, w)
    return np.count_nonzero((abs(found - found.round()) < 1e-6).all(axis=1))


def test_the_no_at_8835_holds_by_a_second_method():
    assert [whole_images(w) > 0 for w in (15, 57, 95, 285)] == [True, True, True, False]
