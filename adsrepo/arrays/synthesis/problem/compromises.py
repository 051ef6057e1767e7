"""The ways in which the levels of several subarrays make one cost.

This is apart from `problem` so that options and files can be checked without loading Numba.
"""

from typing import NamedTuple


class Compromise(NamedTuple):
    """A choice of the subarrays whose levels count, and of the way to combine them."""

    is_sum: bool
    """Whether the power ratios are added. Otherwise the highest counts."""
    only_subarray: int | None = None
    """The number of the one subarray that counts, or None if all do."""

    def judged(self, subarray_count: int) -> list[int]:
        """Return the numbers of the subarrays whose levels count."""
        if self.only_subarray is None:
            return list(range(subarray_count))
        return [min(self.only_subarray, subarray_count - 1)]


COMPROMISES = {
    "sum": Compromise(is_sum=True),
    "worst": Compromise(is_sum=False),
    "first": Compromise(is_sum=False, only_subarray=0),
    "second": Compromise(is_sum=False, only_subarray=1),
}
