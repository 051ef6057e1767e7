"""A damaged file in Numba's cache costs one compilation."""

import importlib.util
import sys

import pytest

KERNEL = """
from adsrepo.base.jit import kernel

@kernel
def scaled(number):
    return number * 123456789
"""


def emptied(content):
    return b""


def cut_short(content):
    return content[: len(content) // 2]


def with_another_constant(content):
    """This damage still unpickles, and would give a wrong answer."""
    return content.replace((123456789).to_bytes(4, "little"), (123456788).to_bytes(4, "little"))


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", emptied),
        ("nbi", cut_short),
        ("nbc", emptied),
        ("nbc", cut_short),
        ("nbc", with_another_constant),
    ],
)
def test_a_damaged_cache_is_replaced(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    source = tmp_path / "cached_kernel.py"
    source.write_text(KERNEL)

    def cache_hits_of_a_new_import():
        spec = importlib.util.spec_from_file_location("cached_kernel", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "cached_kernel", module)
        spec.loader.exec_module(module)
        assert module.scaled(2) == 246913578
        return sum(module.scaled.stats.cache_hits.values())

    assert cache_hits_of_a_new_import() == 0
    (path,) = tmp_path.rglob(f"*.{suffix}")
    damaged = damage(path.read_bytes())
    if damaged == path.read_bytes():
        pytest.skip("this processor's code does not hold the constant in one piece")
    path.write_bytes(damaged)
    assert cache_hits_of_a_new_import() == 0
    assert cache_hits_of_a_new_import() == 1
