"""What ranking needs from a screen, and how a screen's work is spread over threads."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from adsrepo.runtime.running import Workers
from adsrepo.vectors import Floats

WIDTH = 64
"""Directions in a block. The kernels vectorise across them."""


class Screen(Protocol):
    """Lower bounds on the PSL of every shift of many masks, which rise as blocks of directions are seen.

    Arrays have a row for each mask and a column for each window: window s starts at slot s, and so is
    the mask shifted by -s.
    """

    blocks: int

    def start(self, masks: NDArray, alive: NDArray, workers: Workers) -> Floats:
        """What `bounds` needs to know of each window's main beam."""

    def look(self, masks: NDArray, alive: NDArray, blocks: range, highest: Floats, workers: Workers) -> None:
        """Raise `highest` for the windows that are alive."""

    def bounds(self, highest: Floats, beams: Floats) -> Floats: ...


def spread(
    slide: Callable[..., None],
    tables: tuple[NDArray, ...],
    masks: NDArray,
    alive: NDArray,
    highest: Floats,
    workers: Workers,
) -> None:
    """Call a kernel with the masks shared among the threads, or with the blocks if the masks are few."""
    live, jobs = np.flatnonzero(alive.any(axis=1)), workers.jobs
    if jobs == 1 or len(live) * masks.shape[1] * len(tables[0]) < 20_000:
        slide(*tables, masks, live, alive, highest)
    elif len(live) >= 4 * jobs or len(tables[0]) < jobs:
        shares = np.array_split(live, jobs)
        list(workers.run(partial(slide, *tables, masks, share, alive, highest) for share in shares))
    else:
        copies = [highest.copy() for _ in range(jobs)]
        parts = [[table[job::jobs].copy() for table in tables] for job in range(jobs)]
        list(workers.run(partial(slide, *parts[job], masks, live, alive, copies[job]) for job in range(jobs)))
        np.max(copies, axis=0, out=highest)
