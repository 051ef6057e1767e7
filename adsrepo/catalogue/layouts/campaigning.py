"""`campaign --layouts`: rounds of refinement over the cells of the table, and proofs of the small ones."""

import heapq
import zlib
from collections.abc import Sequence

import numpy as np

from adsrepo.arrays.constraints.feasible_set import Assignment
from adsrepo.arrays.results.layout import LayoutRecord, aperture_key, counts_for_table, document_of
from adsrepo.catalogue.layouts import attempts, lookup, measuring, starts
from adsrepo.catalogue.layouts.attempts import Attempt
from adsrepo.catalogue.layouts.table import RANGES_DEG, Site
from adsrepo.catalogue.store.findings import Findings, save
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.errors import AdsrepoError
from adsrepo.runtime.dispatch import Campaign
from adsrepo.sets.shape import Shape

Cell = tuple[str, int, float]
"""A site's name; a K, or 0 for the proof of all; and a scan range, or 0."""
_MOST_DOUBLINGS = 4


def _steps(slots: int, rounds: int, *, is_line: bool) -> int:
    """Short lines are many, and their best is soon found."""
    return (400 if is_line and slots <= 64 else 1300) << min(rounds, _MOST_DOUBLINGS)


def _unproved_counts(catalogue: Catalogue, site: Site) -> tuple[int, ...]:
    """Return each K of a small aperture whose best layout, for either kind of beam, is not proved optimal.

    Once an aperture has any proof, a K with no layout at all is one that cannot meet the limit on the width.
    """
    records = lookup.on(catalogue, site.task().aperture)
    if not any(record.optimal for record in records):
        return tuple(site.counts)
    unproved = set[int]()
    for range_deg in RANGES_DEG:
        proved = {record.k for record in lookup.serving(records, range_deg) if record.optimal}
        unproved |= {record.k for record in records if counts_for_table(record)} - proved
    return tuple(sorted(unproved & set(site.counts)))


class Layouts(Campaign):
    """The cell that has had the fewest rounds comes next, and of those the smallest."""

    make = staticmethod(attempts.make)

    def __init__(self, catalogue: Catalogue, sites: Sequence[Site]) -> None:
        self.catalogue, self.improved = catalogue, dict[Cell, LayoutRecord]()
        self._open, spent = dict[Cell, tuple[int, int]](), catalogue.layouts.rounds()
        for site in sites:
            aperture = site.task().aperture
            key, ranges = aperture_key(aperture), RANGES_DEG[: 1 if aperture.is_line else 2]
            cells = [(k, most or 0.0) for k in site.counts for most in ranges]
            if site.is_proved:
                cells = [(0, 0.0)] if _unproved_counts(catalogue, site) else []
            self._open |= {(site.name, *cell): (spent.get((key, *cell), 0), aperture.count) for cell in cells}

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    @property
    def status(self) -> str:
        return f"{len(self.improved)} improved, round {1 + min(self._open.values(), default=(0,))[0]}"

    @property
    def unproved(self) -> int:
        return len(self._open)

    def restart(self) -> None:
        self._queue = sorted((*order, cell) for cell, order in self._open.items())

    def take(self) -> Attempt | None:
        """It starts from the best of its own cell and of the neighbouring ones."""
        if not self._queue:
            return None
        rounds, slots, (name, k, most) = heapq.heappop(self._queue)
        if not k:
            return Attempt(Site(name), counts=_unproved_counts(self.catalogue, Site(name)))
        problem = attempts.problem_of(Site(name), most or None).with_counts(k)
        near = starts.nearest(self.catalogue, problem, elsewhere=False)
        seed = zlib.crc32(f"{name} {k} {most} {rounds} {near[0].tobytes()!r}".encode())
        steps = _steps(slots, rounds, is_line=problem.feasible_set.aperture.is_line)
        return Attempt(Site(name), k, most or None, steps, seed, tuple(near))

    def keep(self, attempt: Attempt, result: attempts.Layouts) -> None:
        if not result:
            return
        site, aperture = attempt.site, attempt.site.task().aperture
        found = list[tuple[Site, LayoutRecord]]()
        for (k, most), owners in result.items():
            if len(owners) != aperture.count or np.count_nonzero(owners == 0) != k:
                raise AdsrepoError(
                    f"a worker answered for {site.name} with other slots; is it the same release?"
                )
            if attempt.k:  # a layout for one duty may also be the best for the other
                found += [(site, self._measured(site, owners, own)) for own in RANGES_DEG]
                continue
            found.append((site, self._measured(site, owners, most, is_optimal=True)))
            if len(set(aperture.shape.sides)) > 1:
                turned, box = (
                    Site(str(Shape(*aperture.shape.sides[::-1]))),
                    owners.reshape(aperture.shape.sides),
                )
                found.append((turned, self._measured(turned, box.T.ravel(), most, is_optimal=True)))
        cell = site.name, attempt.k, attempt.range_deg or 0.0
        rounds, slots = self._open.pop(cell)
        findings = Findings()
        rivals_by_cell: dict[tuple[str, int], list[LayoutRecord]] = {}
        for layout_site, record in found:
            key = document_of(record)["site"], record.k
            if key not in rivals_by_cell:
                rivals_by_cell[key] = lookup.matching(self.catalogue, site=key[0], k=record.k)
            self._offer(layout_site, record, rivals_by_cell[key], findings)
        findings.set_layout_rounds((aperture_key(aperture), *cell[1:]), rounds + 1)
        save(self.catalogue.database, findings, required=True)
        if attempt.k:
            self._open[cell] = rounds + 1, slots
            heapq.heappush(self._queue, (rounds + 1, slots, cell))

    def _measured(
        self, site: Site, owners: Assignment, most: float | None, *, is_optimal: bool = False
    ) -> LayoutRecord:
        wanted = site.task(most)
        document = measuring.measured_document(wanted.setup.with_array(wanted.setup.array.thinned(owners)))
        source = {
            "method": "exhaustive" if is_optimal else "campaign",
            "command": f"adsrepo campaign {site.name} --layouts",
        }
        return LayoutRecord.of(
            document | {"name": None, "mine": True, "optimal": is_optimal, "source": source}
        )

    def _offer(
        self, site: Site, record: LayoutRecord, rivals: list[LayoutRecord], findings: Findings
    ) -> None:
        """Add the layout to the findings and to its rivals if it is the best of its cell.

        Earlier layouts of campaigns stay only if they are still the best for some scan range.
        """
        most = record.scan_range_deg
        best = lookup.serving(rivals, most)
        if not counts_for_table(record) or (
            best and lookup.rank(best[0])[0] <= lookup.rank(record)[0] + 0.002
        ):
            return
        needed = {own.id for each in RANGES_DEG for own in lookup.serving([*rivals, record], each)}
        for old in list(rivals):
            if old.id not in needed and old.source.get("method") == "campaign" and not old.name:
                findings.forget_layout(old.id)
                rivals.remove(old)
        findings.add_layout(document_of(record))
        rivals.append(record)
        self.improved[site.name, record.k, most or 0.0] = record
