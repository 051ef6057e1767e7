"""A compiled way to compute both the fingerprint and the defect of a set on a line.

The kernels go through the pairs of elements directly, and give the same results as `equivalence.fingerprint`
and `Subset.defect`. Loading Numba takes as long as measuring a thousand sets without it, so only long imports
use this module.
"""

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.jit import kernel
from adsrepo.sets import equivalence
from adsrepo.sets.subset import Subset

_MAX_PAIRS_PER_SLOT = 150
"""With more pairs of elements per slot than this, an FFT is faster."""


def fingerprint_and_cache_defect(subset: Subset) -> str | None:
    """Return the fingerprint of the set's normal form, and cache the defect on the set.

    Return None, and do nothing, for a set on which the kernels would be no faster.
    """
    normal = subset.normal()
    n = normal.shape.n
    if not normal.shape.is_line or not 2 <= normal.k**2 <= _MAX_PAIRS_PER_SLOT * n:
        return None
    indices = normal.indices
    units = equivalence.fingerprint_units(n)
    sorted_counts = np.empty((len(units), n), "<i4")
    subset.cache_defect(_count_sums(indices, units, normal.cell.lambda_, sorted_counts))
    if normal.k > equivalence.MAX_K_WITH_SPECTRUM:
        return equivalence.digest_invariants(sorted_counts)
    prime, powers = equivalence.roots_of_unity(n)
    spectrum = _modular_spectrum(indices, prime, powers)
    return equivalence.digest_invariants(sorted_counts, np.sort(spectrum))


@kernel
def _count_sums(indices: NDArray, units: tuple[int, ...], lambda_: int, sorted_counts: NDArray) -> int:
    """Count the pairs of elements with x + c*y = z for each unit c and each z, and return the defect.

    `indices` holds the elements. Each row of `sorted_counts` receives the N counts of one unit, in rising
    order. The last unit must be -1, whose counts are the autocorrelation and so give the defect.
    """
    n = sorted_counts.shape[1]
    elements = indices.astype(np.uint64)  # An unsigned index spares Numba's test for a negative one.
    defect = 0
    for row in range(len(units)):
        unreduced_counts = np.zeros(2 * n, np.int32)
        for y in indices:
            multiple = np.uint64(units[row] * y % n)
            for x in elements:
                unreduced_counts[multiple + x] += 1

        histogram = np.zeros(len(elements) + 1, np.int64)
        defect = 0
        for z in range(n):
            count = unreduced_counts[z] + unreduced_counts[z + n]
            histogram[count] += 1
            if z != 0:
                defect += (count - lambda_) * (count - lambda_ - 1) // 2

        # Writing out the histogram sorts the counts.
        start = 0
        for count in range(len(histogram)):
            for column in range(start, start + histogram[count]):
                sorted_counts[row, column] = count
            start += histogram[count]
    return defect


@kernel
def _modular_spectrum(indices: NDArray, prime: int, powers: NDArray) -> NDArray:
    """Return the power spectrum of the set with these indices, computed modulo a prime.

    `powers` holds the N powers of a root of unity of order N modulo that prime.
    """
    n = len(powers)
    dft = np.zeros(n, np.int64)
    for x in indices:
        exponent = 0  # This is x * frequency modulo N.
        for frequency in range(n):
            dft[frequency] += powers[np.uint64(exponent)]
            exponent += x
            if exponent >= n:
                exponent -= n
    spectrum = np.empty(n, np.int64)
    for frequency in range(n):
        spectrum[frequency] = (dft[frequency] % prime) * (dft[-frequency] % prime) % prime
    return spectrum
