"""The explanations name every family, and their worked examples and the table of a proof are right."""

import math
import re

import plain
import pytest
from sympy import divisors, n_order, primefactors

import adsrepo
from adsrepo.sets.multiplier_theorems import _MCFARLAND_NUMBERS
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def text_of(page):
    return (plain.ROOT / "docs" / page).read_text("utf-8")


def table_rows(page):
    """Return the entries of each row of every table on a page."""
    return [row.split(" | ") for row in re.findall(r"(?m)^\| (.+) \|$", text_of(page))]


def test_every_family_is_named_among_the_constructions():
    text = text_of("explanations/constructions.md")
    assert [family.name for family in adsrepo.families() if f"`{family.name}`" not in text] == []


def test_the_three_small_sets_have_the_autocorrelations_and_the_kinds_that_are_shown():
    rows = [row for row in table_rows("explanations/difference-sets.md") if row[0].startswith("`{")]
    assert len(rows) == 3
    for written_set, autocorrelation, kind in rows:
        *elements, n = map(int, re.findall(r"\d+", written_set))
        differences = [(a - b) % n for a in elements for b in elements]
        assert autocorrelation.split() == [str(differences.count(shift)) for shift in range(1, n)]
        subset = Subset.of(Shape(n), elements)
        assert subset.is_exact == (kind != "near set")
        assert (subset.is_exact and subset.cell.is_difference_set) == (kind == "difference set")


def is_sum_of(total, sizes):
    """Tell whether a number is a sum of these sizes, each of which may be used any number of times."""
    return total == 0 or any(is_sum_of(total - size, sizes) for size in sizes if size <= total)


@pytest.mark.parametrize(("m", "survivors"), [(2, []), (3, []), (4, [(7, 0)])])
def test_the_table_in_the_proof_of_the_multiplier_theorem(m, survivors):
    """The table of step 4 must hold for the very primes that the rules exclude."""
    ((_, excluded_text, solutions_text),) = [row for row in table_rows("proofs.md") if row[0] == str(m)]
    (prime,) = primefactors(m)

    solutions = []
    for at_zero in range(-m, m):
        plus_count = (m * m - at_zero**2 + m - at_zero) // 2
        minus_count = plus_count - (m - at_zero)
        if minus_count >= 0:
            solutions.append((plus_count, minus_count))
    assert sorted(re.findall(r"\(\d+,\d+\)", solutions_text)) == sorted(f"({p},{q})" for p, q in solutions)

    possible_sizes = set()
    for size in range(1, m * m + 1):
        for element_order in divisors(prime**size - 1)[1:]:
            if math.gcd(element_order, _MCFARLAND_NUMBERS[m]) == 1:
                possible_sizes.add(n_order(prime, element_order))
    excluded_sizes = [size for size in range(1, m * m + 1) if size not in possible_sizes]
    assert excluded_text == ", ".join(map(str, excluded_sizes))
    assert [
        pair for pair in solutions if all(is_sum_of(count, possible_sizes) for count in pair)
    ] == survivors
