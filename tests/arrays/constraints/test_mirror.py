"""The mirror layout of a line."""

import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.constraints import mirror
from adsrepo.sets.shape import Shape

PLANAR_SET = "{(0,1),(2,3)} mod 3x4"


@given(plain.subsets(st.builds(Shape, st.integers(2, 40))))
def test_a_reflection_is_symmetric_and_gives_its_half_back(half):
    whole = mirror.reflect(half)
    assert whole.mask.tolist() == whole.mask[::-1].tolist()
    assert mirror.outward_half(whole) == half
    assert mirror.half_count(whole.k) == half.k


def test_analyze_refuses_to_mirror_a_plane():
    with pytest.raises(adsrepo.InputError, match="not defined for a plane"):
        adsrepo.analyze(PLANAR_SET, mirror=True)


def test_design_refuses_to_mirror_a_plane():
    with pytest.raises(adsrepo.InputError, match="not defined for a plane"):
        adsrepo.design(from_=PLANAR_SET, mirror=True)
