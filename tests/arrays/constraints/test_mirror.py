import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adsrepo
from adsrepo.arrays.constraints import mirror
from adsrepo.sets.shape import Shape


@given(plain.subsets(st.builds(Shape, st.integers(2, 40))))
def test_a_reflection_is_symmetric_and_gives_its_half_back(half):
    whole = mirror.reflected(half)
    assert whole.mask.tolist() == whole.mask[::-1].tolist()
    assert (mirror.outward_half(whole), mirror.half_count(whole.k)) == (half, half.k)


@pytest.mark.parametrize(
    "command", [adsrepo.analyze, lambda text, **more: adsrepo.design(from_=text, **more)]
)
def test_a_plane_has_no_mirror_layout(command):
    with pytest.raises(adsrepo.InputError, match="not defined for a plane"):
        command("{(0,1),(2,3)} mod 3x4", mirror=True)
