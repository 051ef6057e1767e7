import itertools
from dataclasses import replace

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.constraints.feasible_set import EMPTY, FeasibleSet
from adsrepo.arrays.constraints.footprints import Footprints
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.sets.shape import Shape


@given(st.integers(0, 10_000))
def test_whatever_an_exchange_rounds_to_keeps_the_rules(seed):
    rng, slots = np.random.default_rng(seed), np.arange(24)
    ties = (slots // 2, np.minimum(slots, 23 - slots))[: rng.integers(3)]
    space = replace(FeasibleSet.open(Aperture(Shape(24)), 2), ties=ties).fixing(slots == 5, 1)
    owners = np.where(space.settled == 1, 1, EMPTY).astype(np.int8)
    pairs = rng.choice(24, (6, 2))
    space = replace(space, clashes=pairs[(owners[pairs] == EMPTY).any(axis=1) & (pairs[:, 0] != pairs[:, 1])])
    for pair in ((0, EMPTY), (1, EMPTY), (0, 1)):
        exchange = Exchange(space, owners, pair)
        before, owners = owners, exchange.layout(exchange.rounded(rng.random(len(exchange.on)), 2))
        assert set(owners[before != owners]) | set(before[before != owners]) <= set(pair)
        assert owners[5] == 1
        assert not any(owners[a] != EMPTY != owners[b] for a, b in space.clashes)
        assert all(len(set(owners[tie == number])) == 1 for tie in ties for number in tie)


def test_rules_that_contradict_each_other_are_refused():
    slots = np.arange(6)
    space = FeasibleSet.open(Aperture(Shape(6))).fixing(slots == 0, 0)
    for attempt, cause in (
        (lambda: space.fixing(slots < 2, EMPTY), "different things of one slot"),
        (lambda: replace(space, ties=(slots // 2,)).fixing(slots == 1, EMPTY).units, "tie slots together"),
        (lambda: replace(space, ties=(np.array([0, 1, 1, 2, 2, 2]),)).units, "different sizes"),
    ):
        with pytest.raises(adsrepo.InputError, match=cause):
            attempt()


@pytest.mark.parametrize("element", ["patch", "dipole", "cos"])
@pytest.mark.parametrize(
    "duty", [{"scan_range": 40}, {"scan": (30, 70)}, {"scan_range": 35, "band": "8..12GHz"}]
)
def test_a_weight_is_the_most_that_any_case_favours_an_offset(element, duty):
    options = {"element_cos": 1.5} if element == "cos" else {"element": element}
    objective = plain.problem("6x6", **options, **duty).objectives[0]
    power, (x, y) = objective.element.power, np.random.default_rng(0).uniform(-0.7, 0.7, (2, 60))
    beams = np.sin(np.radians(30)) * np.exp(1j * np.radians([70]))
    if most := duty.get("scan_range"):
        beams = np.outer(
            np.linspace(0, np.sin(np.radians(most)), 30), np.exp(2j * np.pi * np.arange(72) / 72)
        )
    u, v = beams.real.reshape(-1, 1), beams.imag.reshape(-1, 1)
    ratios = np.linspace(0.8, 1.2, 9) if "band" in duty else [1]
    expected = np.max(
        [power(u + s * x / r, v + s * y / r) / power(u, v) for r in ratios for s in (1, -1)], (0, 1)
    )
    errors_db = 10 * np.log10(objective.weights(x, y) / expected)
    assert (errors_db.max() < 0.02, errors_db.min() > -0.7, np.median(errors_db) > -0.15) == (True,) * 3


@given(st.integers(0, 10_000))
def test_no_exchange_makes_footprints_of_different_sizes_overlap(seed):
    rng, aperture = np.random.default_rng(seed), Aperture(Shape(7, 6))
    sizes = rng.choice([0.3, 0.6, 0.8, 1.1], (3, 2))
    space = Footprints(tuple(map(tuple, sizes))).applied(FeasibleSet.open(aperture, 3))
    owners, places = np.full(42, EMPTY, np.int8), aperture.positions(aperture.slots)
    for _ in range(8):
        pair = list(itertools.combinations(space.by_size, 2))[rng.integers(6)]
        exchange = Exchange(space, owners, pair)
        owners = exchange.layout(exchange.rounded(rng.random(len(exchange.on)), rng.integers(1, 5)))
        for a, b in itertools.combinations(np.flatnonzero(owners != EMPTY), 2):
            assert (abs(places[a] - places[b]) >= (sizes[owners[a]] + sizes[owners[b]]) / 2 - 1e-9).any()
    assert not space.has_clash(owners)
