"""A damaged file in Numba's cache costs one compilation, and never a wrong answer."""

import importlib.util
import sys

import pytest

CONSTANT = 123456789
KERNEL_SOURCE = f"""
from adsrepo.runtime.jit import kernel

@kernel
def scale(number):
    return number * {CONSTANT}
"""
INDEX_SUFFIX = "nbi"
CODE_SUFFIX = "nbc"


def erase(content):
    return b""


def truncate(content):
    return content[: len(content) // 2]


def change_the_constant(content):
    """Damage the machine code so that it still unpickles, and would give a wrong answer."""
    return content.replace(CONSTANT.to_bytes(4, "little"), (CONSTANT - 1).to_bytes(4, "little"))


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        (INDEX_SUFFIX, erase),
        (INDEX_SUFFIX, truncate),
        (CODE_SUFFIX, erase),
        (CODE_SUFFIX, truncate),
        (CODE_SUFFIX, change_the_constant),
    ],
)
def test_a_damaged_cache_file_is_replaced(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    source = tmp_path / "cached_kernel.py"
    source.write_text(KERNEL_SOURCE)

    def cache_hits_of_a_new_import():
        spec = importlib.util.spec_from_file_location("cached_kernel", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "cached_kernel", module)
        spec.loader.exec_module(module)
        assert module.scale(2) == 2 * CONSTANT
        return sum(module.scale.stats.cache_hits.values())

    assert cache_hits_of_a_new_import() == 0
    (cache_file,) = tmp_path.rglob(f"*.{suffix}")
    content = cache_file.read_bytes()
    if damage(content) == content:
        pytest.skip("this processor's code does not hold the constant in one piece")
    cache_file.write_bytes(damage(content))
    assert cache_hits_of_a_new_import() == 0
    assert cache_hits_of_a_new_import() == 1
