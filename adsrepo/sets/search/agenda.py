"""What a campaign tries next: of all cells and lanes, the one that should decide most for its time."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from adsrepo.sets.cell import Cell
from adsrepo.sets.search import prospects
from adsrepo.sets.search.attempt import Attempt, Report
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.search.exhaustive.strategy import may_finish


def lanes_of(cell: Cell, method: str) -> list[str]:
    return ["genetic", "orbit", "exhaustive"][: 2 + may_finish(cell)] if method == "auto" else [method]


@dataclass(slots=True)
class Track:
    """One lane on one cell, and what has been spent there."""

    cell: Cell
    lane: str
    rounds: int = 0
    seconds: float = 0.0
    defect: int = 2**62
    ended_parts: Iterable[str] = ()
    ledger: Ledger | None = None
    """Opened at the first attempt of an exhaustive track, or at once if it has begun."""
    running: set[str | None] = field(default_factory=set)

    def promise(self) -> float:
        """The log of the cells that it should decide in a second."""
        if self.ledger and self.ledger.ended and self.seconds:
            return -math.log(self.seconds * max(1, len(self.ledger.left)) / len(self.ledger.ended))
        return prospects.of(self.cell, self.lane).promise(self.seconds)


class Agenda:
    def __init__(self, tracks: Iterable[Track]) -> None:
        self.tracks = {(track.cell, track.lane): track for track in tracks}
        self.open = {cell for cell, _ in self.tracks}
        # With fixed seeds, a new catalogue would repeat the attempts whose finds are shipped already.
        self._first_seed = 100 * len(self.open)
        for track in self.tracks.values():
            if track.ended_parts:
                track.ledger = Ledger(track.cell, track.ended_parts)
        self.restart()

    def restart(self) -> None:
        """Forget the attempts that are out; they will be made again."""
        for track in self.tracks.values():
            track.running.clear()
        self._queue = sorted((-track.promise(), *key) for key, track in self.tracks.items())
        self._queued = set(self.tracks)

    def _offer(self, track: Track) -> None:
        if (key := (track.cell, track.lane)) not in self._queued:
            self._queued.add(key)
            heapq.heappush(self._queue, (-track.promise(), *key))

    def take(self) -> Attempt | None:
        """None while all that is left is running. Several workers may take parts of one proof."""
        while self._queue:
            _, cell, lane = heapq.heappop(self._queue)
            self._queued.remove((cell, lane))
            track, part = self.tracks[cell, lane], None
            if cell not in self.open:
                continue
            if lane == "exhaustive":
                track.ledger = track.ledger or Ledger(cell)
                part = next((name for name in track.ledger.left if name not in track.running), None)
                if part is None:
                    continue
                self._offer(track)
            track.running.add(part)
            return Attempt(cell, lane, track.rounds, part, self._first_seed + track.rounds)
        return None

    def tell(self, attempt: Attempt, report: Report) -> Track:
        """The report's set must have been verified."""
        track = self.tracks[attempt.cell, attempt.lane]
        track.running.discard(attempt.part)
        track.seconds += report.seconds
        if report.complete and not (attempt.part and report.ended):
            track.rounds = max(track.rounds, attempt.round + 1)
        if report.best:
            track.defect = min(track.defect, report.best.defect)
        if track.ledger and attempt.part and report.ended:
            track.ledger.end([attempt.part])
        if (report.best and report.best.is_exact) or (track.ledger and track.ledger.is_proof):
            self.open.discard(track.cell)
        elif attempt.part or not report.ended:
            self._offer(track)
        return track
