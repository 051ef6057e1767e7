"""Enumerating the classes of one cell, part by part, into the catalogue."""

from contextlib import closing
from functools import partial

import numpy as np

from adsrepo import limits
from adsrepo.catalogue.store.findings import Findings, save
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.errors import AdsrepoError
from adsrepo.runtime import progress
from adsrepo.runtime.dispatch import Campaign
from adsrepo.runtime.running import Budget, Workers
from adsrepo.sets.cell import Cell
from adsrepo.sets.search import census
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.subset import Subset, transform, whole_inverse

SOURCE = {"method": "search", "search": "exhaustive", "classes": True}
_SLOTS_AT_ONCE = 2**20


def _are_exact(cell: Cell, found: list[bytes]) -> bool:
    size, step, (low, high) = -(-cell.n // 8), max(1, _SLOTS_AT_ONCE // cell.n), cell.window()
    if any(len(bits) != size for bits in found):
        return False
    packed = np.frombuffer(b"".join(found), np.uint8).reshape(-1, size)
    for at in range(0, len(packed), step):
        masks = np.unpackbits(packed[at : at + step], axis=1, count=cell.n)
        counts = whole_inverse(abs(transform(masks.astype(float), cell.shape)) ** 2, cell.shape)
        if ((counts < low) | (counts > high)).any():
            return False
    return True


class Enumeration(Campaign):
    """The cell is in normal form. Each class is held as its canonical bits."""

    make = staticmethod(census.make)

    def __init__(self, catalogue: Catalogue, cell: Cell) -> None:
        self.catalogue, self.cell = catalogue, cell
        self.obstacle: str | None = None
        saved = catalogue.censuses.parts(cell)
        self.ledger = Ledger(cell, saved)
        self._met = {bits for name in self.ledger.ended for bits in saved[name]}
        entries = catalogue.sets.entries([cell.shape], cell.k, exact=True)
        self._stored = {census.canonical(entry.subset) for entry in entries}

    @property
    def count(self) -> int:
        return len(self._met | self._stored)

    @property
    def is_open(self) -> bool:
        return bool(self.ledger.left) and not self.obstacle

    @property
    def status(self) -> str:
        return f"{self.count:,} classes, {len(self.ledger.ended)} of {len(self.ledger.searches)} parts"

    def restart(self) -> None:
        self._queue = self.ledger.left[::-1]

    def take(self) -> tuple[Cell, str] | None:
        return (self.cell, self._queue.pop()) if self._queue else None

    def keep(self, attempt: tuple[Cell, str], report: census.Report) -> None:
        cell, new = self.cell, sorted(report.found - self._met, reverse=True)
        if not _are_exact(cell, new):
            raise AdsrepoError(f"a worker gave a set for {cell} that is not exact")
        self._met.update(new)
        self.obstacle = self.obstacle or report.obstacle
        self.ledger.end([attempt[1]] * report.ended)
        if not self.ledger.left and self._stored - self._met:
            raise AdsrepoError(f"the enumeration of {cell} missed a stored set, so it is not recorded")
        room = max(0, limits.LISTED_CLASSES - len(self._stored))
        listed = [bits for bits in new if bits not in self._stored][:room]
        findings = Findings()
        for bits in listed:
            findings.add_set(Subset.from_bits(cell.shape, bits), SOURCE)
        if not self.ledger.left:
            findings.add_census(cell, self.count)
            if not self.count:
                findings.add_proof(cell)
        elif report.ended:
            findings.add_census_part(cell, attempt[1], list(report.found))
        save(self.catalogue.database, findings, required=True)
        self._stored.update(listed)

    def run(self, budget: Budget, scheduler: str | None, jobs: int | None) -> None:
        """On one machine, threads do: most enumerations end before a new process could start."""
        if scheduler:
            return super().run(budget, scheduler, jobs)
        attempts, has_left = [(self.cell, name) for name in self.ledger.left], False
        make = partial(census.make, seconds=1e9, is_stopped=lambda: has_left or budget.out_of_time)
        with (
            Workers(jobs) as workers,
            closing(workers.run(partial(make, own) for own in attempts)) as reports,
        ):
            try:
                for place, report in enumerate(reports):
                    self.keep(attempts[place], report)
                    progress.advance(f"Classifying {self.cell}", budget.used(0), self.status)
                    if budget.out_of_time and not report.ended:
                        break
            finally:
                has_left = True
        return None
