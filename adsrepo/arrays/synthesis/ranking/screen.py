"""What branch and bound needs from a screen, and how a screen's work is spread over threads."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.threads import Workers
from adsrepo.vectors import Flags, Floats

BLOCK_SIZE = 64
"""The number of directions in a block. The kernels vectorise across them."""
_MIN_THREADED_SIZE = 20_000
"""With fewer windows times blocks than this, threads cost more than they save."""
_MIN_MASKS_PER_THREAD = 4


class Screen(Protocol):
    """Lower bounds on the PSL of every shift of many masks, which rise as more directions are scanned.

    Every array has a row for each mask and a column for each window. Window s starts at slot s, and so is the
    mask shifted by -s. `alive` flags the windows that are still of interest, and `highest` holds the highest
    power that has been seen for each.
    """

    block_count: int
    """The number of blocks of directions. Those that are most likely to set the PSL come first."""

    def measure_beams(self, masks: Flags, alive: Flags, workers: Workers) -> Floats:
        """Return what `bounds` needs to know of each window's main beam."""

    def scan_blocks(
        self, masks: Flags, alive: Flags, blocks: range, highest: Floats, workers: Workers
    ) -> None:
        """Raise `highest` to the powers in these blocks of directions, for the windows that are alive."""

    def bounds(self, highest: Floats, beam_powers: Floats) -> Floats:
        """Return a lower bound on each window's PSL, as a power ratio."""


def run_in_threads(
    slide: Callable[..., None],
    tables: Sequence[NDArray],
    masks: Flags,
    alive: Flags,
    highest: Floats,
    workers: Workers,
) -> None:
    """Run a screen's kernel, sharing the masks among the threads, or the blocks if the masks are few.

    Each table has a row for each block. The kernel is called as
    `slide(*tables, masks, live_rows, alive, highest)`.
    """
    live_rows = np.flatnonzero(alive.any(axis=1))
    block_count = len(tables[0])
    jobs = workers.jobs
    if jobs == 1 or len(live_rows) * masks.shape[1] * block_count < _MIN_THREADED_SIZE:
        slide(*tables, masks, live_rows, alive, highest)
    elif len(live_rows) >= _MIN_MASKS_PER_THREAD * jobs or block_count < jobs:
        shares = np.array_split(live_rows, jobs)
        list(workers.run(partial(slide, *tables, masks, rows, alive, highest) for rows in shares))
    else:
        # Every thread sees every window, so each needs its own copy of the result.
        results = [highest.copy() for _ in range(jobs)]
        tasks = []
        for job, result in enumerate(results):
            job_tables = [table[job::jobs].copy() for table in tables]
            tasks.append(partial(slide, *job_tables, masks, live_rows, alive, result))
        list(workers.run(tasks))
        np.max(results, axis=0, out=highest)
