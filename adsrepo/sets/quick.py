"""The defect and the fingerprint of a set on a line, from one compiled pass.

Loading Numba takes as long as measuring a thousand sets without it, so this is for long imports.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets import equivalence
from adsrepo.sets.subset import Subset

_PAIRS_FOR_A_SLOT = 150
"""With more, an FFT is faster."""


def measured(subset: Subset) -> str | None:
    """The fingerprint of its normal form, with the defect left cached on it; None where this is no faster."""
    normal = subset.normal()
    n, k, indices = normal.shape.n, normal.k, normal.indices
    if not normal.shape.is_line or not 2 <= k * k <= _PAIRS_FOR_A_SLOT * n:
        return None
    counts = np.empty((4, n), "<i4")
    vars(subset)["defect"] = _count(indices, equivalence.fingerprint_units(n), k * (k - 1) // (n - 1), counts)
    if k > equivalence.SPECTRUM_UP_TO:
        return equivalence.digest_of(counts)
    return equivalence.digest_of(counts, np.sort(_spectrum(indices, *equivalence.roots_of_unity(n))))


@kernel
def _count(indices: NDArray, units: tuple[int, ...], level: int, counts: NDArray) -> int:
    """Fill in the sorted counts of x + c*y for each unit c. The last is -1, which gives the defect."""
    n, defect, own = counts.shape[1], 0, indices.astype(np.uint64)
    for row in range(len(units)):
        sums, tally = np.zeros(2 * n, np.int32), np.zeros(len(own) + 1, np.int64)
        for y in indices:
            start = np.uint64(units[row] * y % n)
            for x in own:
                sums[start + x] += 1
        defect, at = 0, 0
        for z in range(n):
            count = sums[z] + sums[z + n]
            tally[count] += 1
            defect += (count - level) * (count - level - 1) // 2 if z else 0
        for count in range(len(tally)):
            for place in range(at, at + tally[count]):
                counts[row, place] = count
            at += tally[count]
    return defect


@kernel
def _spectrum(indices: NDArray, prime: int, powers: NDArray) -> NDArray:
    n = len(powers)
    field, spectrum = np.zeros(n, np.int64), np.empty(n, np.int64)
    for x in indices:
        turn = 0
        for frequency in range(n):
            field[frequency] += powers[np.uint64(turn)]
            turn += x - n * (turn + x >= n)
    for frequency in range(n):
        spectrum[frequency] = field[frequency] % prime * (field[-frequency] % prime) % prime
    return spectrum
