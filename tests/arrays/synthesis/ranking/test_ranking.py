import numpy as np
import plain
import pytest

from adsrepo.arrays.synthesis.ranking import axes, best, branch_and_bound, shifts
from adsrepo.runtime.running import Workers
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.equivalence import distinct_images
from adsrepo.sets.shape import Shape


def random_problem(seed, shape, **changes):
    rng = np.random.default_rng(seed)
    scan = rng.uniform(-40, 40) * rng.integers(2), 0.0 if shape.is_line else rng.uniform(0, 360)
    spacing, count = tuple(rng.uniform(0.3, 0.8, 2))[: len(shape.sides)], 1 + (seed % 3 == 2)
    exponents = [float(rng.choice([0, 0, 0.2, 3])) for _ in range(count)]
    options = {"scan": scan, "spacing": spacing, "mainlobe": ("first-null", "envelope")[seed % 2]}
    options |= {"element_cos": exponents[0], "taper": "cosine" if seed % 7 == 6 else None}
    if count > 1 and not changes:
        compromise = str(rng.choice(["sum", "worst", "first", "second"]))
        options |= {"interleave": True, "compromise": compromise, "element_cos": exponents}
    return plain.problem(shape.sides, **options | changes)


def cost(problem, subset):
    return problem.cost(problem.laid(subset))


@pytest.mark.parametrize(("seed", "sides"), list(enumerate([(23,), (24,), (30,), (17,), (6, 3), (7, 2)] * 4)))
def test_the_winner_is_the_best_of_every_layout(seed, sides):
    subset = plain.random_subset(Shape(*sides), 7 + seed % 4, seed)
    problem = random_problem(seed + seed // 6, subset.shape)
    found = best.best_layout([subset], problem)
    least = min(cost(problem, layout) for layout in plain.layouts(subset))
    assert plain.db(cost(problem, found.leaders[0].layout([subset]))) == pytest.approx(
        plain.db(least), abs=0.015
    )
    assert found.ranked == found.total


@pytest.mark.parametrize(("seed", "sides"), list(enumerate([(190,), (61,), (8, 7), (6, 9)] * 4)))
def test_a_screen_never_condemns_a_layout_unfairly(seed, sides):
    subset = plain.random_subset(Shape(*sides), 25, seed)
    problem = random_problem(seed // 4 + 6 * seed, subset.shape, taper=None)
    screen = branch_and_bound.screen_for(problem.fitted(problem.laid(subset)).objectives[0])
    masks = subset.mask[None].copy()
    alive, highest = np.ones_like(masks), np.zeros(masks.shape)
    with Workers(2) as workers:
        beams = screen.start(masks, alive, workers)
        screen.look(masks, alive, range(screen.blocks), highest, workers)
    windows = subset.shape.scale(np.arange(subset.shape.n), -1)
    ratios = screen.bounds(highest, beams)[0] / [cost(problem, subset.shifted(shift)) for shift in windows]
    assert ratios.max() < 1.001
    assert np.median(ratios) > 0.5


@pytest.mark.parametrize("seed", range(8))
def test_every_shift_matches_one_evaluation_each(seed):
    subset = plain.random_subset(Shape(120), [60, 9, 110, 30][seed % 4], seed)
    problem = random_problem(seed, subset.shape)
    listed, levels = shifts.every_shift(subset, problem)
    assert listed.tolist() == list(range(120))
    for shift in listed:
        evaluations = problem.evaluated(problem.laid(subset.shifted(shift)))
        exact = [plain.db(one.level(problem.criteria[0])) for one in evaluations]
        assert list(map(plain.db, levels[shift])) == pytest.approx(exact, abs=0.02)


def test_a_budget_gives_a_repeatable_answer_that_says_what_it_covered(monkeypatch):
    subset = build("sidelnikov", [701]).subset
    problem, outcomes = plain.problem(700, mainlobe="envelope"), []
    for jobs in (1, 3):
        monkeypatch.setattr(best, "Workers", lambda jobs=jobs: Workers(jobs))
        found = best.best_layout([subset], problem, work=40_000_000)
        outcomes.append((found.leaders[0].layout([subset]), found.ranked, found.total))
    assert outcomes[0] == outcomes[1]
    assert 700 <= found.ranked < found.total == 84_000


@pytest.mark.parametrize("spacing", [(0.5, 0.5), (0.5, 0.6)])
def test_the_axes_spare_work_and_change_no_winner(monkeypatch, spacing):
    subset = build("paley", [841]).subset
    problem = plain.problem("29x29", spacing=spacing)
    maps = distinct_images(subset, 40, reflections=False).maps
    bounds = axes.lower_bounds(subset, maps, problem)
    outcomes = []
    for own in (bounds, 0 * bounds):
        monkeypatch.setattr(axes, "lower_bounds", lambda *_, own=own: own)
        with Workers() as workers:
            held = branch_and_bound.Search(problem, workers, best.WORK, best.WORK)
            held.explore(0, subset, maps)
        outcomes.append((pytest.approx(held.best), held.ranked, held.spent))
    assert outcomes[0][:2] == (held.best, 40 * 841)
    assert outcomes[0][2] < outcomes[1][2]
    assert all(bounds[(maps == choice.automorphism).all(axis=1)] <= choice.cost for choice in held.choices)


def test_the_sieve_finds_the_best_wrap_of_a_small_outline():
    subset = build("paley", [37]).subset
    problem = plain.problem(aperture="hexagon:3", lattice="triangular").with_counts(18)
    least = min(cost(problem, layout) for layout in plain.layouts(subset))
    assert best.best_layout([subset], problem).leaders[0].cost == pytest.approx(least)
