"""How the levels of several subarrays make one cost."""

from typing import NamedTuple


class Compromise(NamedTuple):
    is_sum: bool
    """Of power ratios. Otherwise the highest counts."""
    only: int | None = None

    def judged(self, subarrays: int) -> list[int]:
        return list(range(subarrays)) if self.only is None else [min(self.only, subarrays - 1)]


COMPROMISES = {
    "sum": Compromise(True),
    "worst": Compromise(False),
    "first": Compromise(False, 0),
    "second": Compromise(False, 1),
}
