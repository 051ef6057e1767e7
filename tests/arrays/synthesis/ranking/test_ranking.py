"""Ranking, its screens and its bounds, against the exact evaluation of every layout."""

import numpy as np
import plain
import pytest

from adsrepo.arrays.synthesis.ranking import axes, best, branch_and_bound, shifts
from adsrepo.runtime.threads import Workers
from adsrepo.sets.constructions.registry import build
from adsrepo.sets.equivalence import distinct_images
from adsrepo.sets.shape import Shape

SMALL_SHAPES = [(14,), (18,), (20,), (11,), (6, 2), (7, 2)]
SHAPES_OF_SEVERAL_BATCHES = [(23,), (6, 3)]


def random_problem(seed, shape, *, is_screened=False):
    """Return a problem with a random scan, spacing and element.

    The seed also cycles through the main lobe's rule, interleaving and a taper. A problem that `is_screened`
    has one subarray and no taper.
    """
    rng = np.random.default_rng(seed)
    theta = rng.uniform(-40, 40)
    is_scanned = rng.integers(2) == 1
    azimuth = 0.0 if shape.is_line else rng.uniform(0, 360)
    spacings = tuple(rng.uniform(0.3, 0.8, 2))
    exponents = [0, 0, 0.2, 3]
    options = {
        "scan": (theta if is_scanned else 0.0, azimuth),
        "spacing": spacings[: len(shape.sides)],
        "mainlobe": "envelope" if seed % 2 else "first-null",
        "element_cos": float(rng.choice(exponents)),
    }
    if seed % 7 == 6 and not is_screened:
        options["taper"] = "cosine"
    if seed % 3 == 2 and not is_screened:
        options["interleave"] = True
        options["element_cos"] = [options["element_cos"], float(rng.choice(exponents))]
        options["compromise"] = str(rng.choice(["sum", "worst", "first", "second"]))
    return plain.problem(shape.sides, **options)


def cost_of(problem, subset):
    return problem.cost(problem.lay_out(subset))


def lowest_cost_by_brute_force(problem, subset):
    return min(cost_of(problem, layout) for layout in plain.layouts(subset))


@pytest.mark.parametrize(("case", "sides"), list(enumerate(SMALL_SHAPES * 4 + SHAPES_OF_SEVERAL_BATCHES)))
def test_the_winner_is_the_best_of_every_layout(case, sides):
    shape = Shape(*sides)
    subset = plain.random_subset(shape, shape.n // 3 + case % 4, case)
    # The seed skips one after each round of shapes, so that a shape meets different kinds of problem.
    problem = random_problem(case + case // len(SMALL_SHAPES), shape)

    ranking = best.best_layout([subset], problem)

    winner_db = plain.db(cost_of(problem, ranking.leaders[0].layout([subset])))
    assert winner_db == pytest.approx(plain.db(lowest_cost_by_brute_force(problem, subset)), abs=0.015)
    assert ranking.ranked == ranking.total


@pytest.mark.parametrize(("case", "sides"), list(enumerate([(190,), (61,), (8, 7), (6, 9)] * 4)))
def test_a_screens_bounds_are_below_the_exact_levels_and_close_to_them(case, sides):
    subset = plain.random_subset(Shape(*sides), 25, case)
    problem = random_problem(case // 4 + 6 * case, subset.shape, is_screened=True)
    screen = branch_and_bound.screen_for(problem.fitted(problem.lay_out(subset)).objectives[0])
    masks = subset.mask[None].copy()
    alive = np.ones_like(masks)
    highest = np.zeros(masks.shape)

    with Workers(2) as workers:
        beam_powers = screen.measure_beams(masks, alive, workers)
        screen.scan_blocks(masks, alive, range(screen.block_count), highest, workers)

    shift_of_window = subset.shape.scale(np.arange(subset.shape.n), -1)
    exact_levels = [cost_of(problem, subset.shifted(shift)) for shift in shift_of_window]
    ratios = screen.bounds(highest, beam_powers)[0] / exact_levels
    assert ratios.max() < 1.001
    assert np.median(ratios) > 0.5


@pytest.mark.parametrize(("seed", "k"), list(enumerate([36, 6, 66, 18] * 2)))
def test_the_table_of_shifts_matches_an_evaluation_of_each(seed, k):
    subset = plain.random_subset(Shape(72), k, seed)
    problem = random_problem(seed, subset.shape)

    listed_shifts, levels = shifts.levels_by_shift(subset, problem)

    assert listed_shifts.tolist() == list(range(72))
    for shift in listed_shifts:
        evaluations = problem.evaluated(problem.lay_out(subset.shifted(shift)))
        exact_db = [plain.db(evaluation.level(problem.criteria[0])) for evaluation in evaluations]
        assert [plain.db(level) for level in levels[shift]] == pytest.approx(exact_db, abs=0.02)


def test_a_ranking_cut_short_by_its_budget_is_the_same_on_any_number_of_threads(monkeypatch):
    subset = build("sidelnikov", [701]).subset
    problem = plain.problem(700, mainlobe="envelope")

    def rank_with(jobs):
        monkeypatch.setattr(best, "Workers", lambda: Workers(jobs))
        return best.best_layout([subset], problem, work=40_000_000)

    serial, threaded = rank_with(1), rank_with(3)

    assert serial.leaders[0].layout([subset]) == threaded.leaders[0].layout([subset])
    assert serial.ranked == threaded.ranked
    assert serial.total == threaded.total == 84_000
    assert 700 <= serial.ranked < serial.total


@pytest.mark.parametrize("spacing", [(0.5, 0.5), (0.5, 0.6)])
def test_the_bounds_from_the_axes_save_work_and_change_no_winner(monkeypatch, spacing):
    subset = build("paley", [841]).subset
    problem = plain.problem("29x29", spacing=spacing)
    automorphisms = distinct_images(subset, 40, reflections=False).maps
    bounds = axes.lower_bounds(subset, automorphisms, problem)

    def search_with(given_bounds):
        monkeypatch.setattr(axes, "lower_bounds", lambda *_: given_bounds)
        with Workers() as workers:
            search = branch_and_bound.BranchAndBound(
                problem, workers, best.RANKING_WORK, work_limit=best.RANKING_WORK
            )
            search.explore(0, subset, automorphisms)
        return search

    bounded, unbounded = search_with(bounds), search_with(np.zeros_like(bounds))

    assert bounded.best_cost == pytest.approx(unbounded.best_cost)
    assert bounded.ranked == 40 * 841
    assert bounded.work_spent < unbounded.work_spent
    for choice in unbounded.evaluated:
        (bound,) = bounds[(automorphisms == choice.automorphism).all(axis=1)]
        assert bound <= choice.cost


def test_the_sieve_finds_the_best_wrap_of_a_small_outline():
    subset = build("paley", [37]).subset
    problem = plain.problem(aperture="hexagon:3", lattice="triangular").with_counts(18)

    ranking = best.best_layout([subset], problem)

    assert ranking.leaders[0].cost == pytest.approx(lowest_cost_by_brute_force(problem, subset))
