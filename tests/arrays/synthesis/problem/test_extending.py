"""A rule that no optimiser has heard of is served by all."""

import pytest

import adsrepo
from adsrepo.arrays.constraints import registry as rules
from adsrepo.arrays.constraints.constraint import Constraint
from adsrepo.arrays.constraints.feasible_set import EMPTY


class Checkered(Constraint):
    """Every other slot must stay empty."""

    @classmethod
    def asked(cls, options, aperture):
        return cls()

    def applied(self, space):
        return space.fixing(space.aperture.slots % 2 == 1, EMPTY)


@pytest.mark.parametrize("slots", [60, 2400], ids=["swaps", "relaxation"])
def test_a_new_rule_is_a_class_and_an_entry(monkeypatch, slots):
    monkeypatch.setattr(rules, "RULES", [*rules.RULES, Checkered])
    design = adsrepo.design(slots, slots // 4, spacing=0.25, variants="none", refine=True, generations=2)
    (part,) = design.subarrays
    assert (part.k, set(part.elements % 2), design.refinement.improved) == (slots // 4, {0}, True)
