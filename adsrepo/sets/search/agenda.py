"""The order of a campaign's work: next comes the cell and strategy with the most decisions per second."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from adsrepo.sets.cell import Cell
from adsrepo.sets.search import prospects
from adsrepo.sets.search.attempt import AttemptReport, SearchAttempt
from adsrepo.sets.search.exhaustive.plan import Ledger
from adsrepo.sets.search.exhaustive.strategy import may_finish

_NO_DEFECT_YET = 2**62


def strategies_for(cell: Cell, method: str) -> list[str]:
    """Return the names of the strategies that a campaign with this method tries on the cell."""
    if method != "auto":
        return [method]
    if may_finish(cell):
        return ["genetic", "orbit", "exhaustive"]
    return ["genetic", "orbit"]


@dataclass(slots=True)
class Track:
    """One strategy applied to one cell, and the effort that has gone into it."""

    cell: Cell
    strategy: str
    rounds: int = 0
    """The number of rounds completed, which sets the length of the next attempt."""
    seconds: float = 0.0
    defect: int = _NO_DEFECT_YET
    """The lowest defect that an attempt has reached."""
    ended_parts: Iterable[str] = ()
    """The parts of the exhaustive search that ended in earlier campaigns."""
    ledger: Ledger | None = None
    """An exhaustive track's ledger. It is opened at the first attempt, or at once if parts have ended."""
    running: set[str | None] = field(default_factory=set)
    """The parts that workers are searching now; None stands for an attempt of a strategy without parts."""

    def log_decision_rate(self) -> float:
        """Return the log of the number of cells that this track is expected to decide in a second."""
        if self.ledger and self.ledger.ended and self.seconds:
            # The parts that have ended tell how long the others will take.
            seconds_left = self.seconds * max(1, len(self.ledger.remaining)) / len(self.ledger.ended)
            return -math.log(seconds_left)
        return prospects.prospect_of(self.cell, self.strategy).log_decision_rate(self.seconds)


class Agenda:
    """A priority queue of tracks, which hands out attempts and takes their reports.

    Attributes:
        tracks: Every track, by its cell and strategy.
        open: The cells that are still undecided.
    """

    def __init__(self, tracks: Iterable[Track]) -> None:
        self.tracks = {(track.cell, track.strategy): track for track in tracks}
        self.open_cells = {cell for cell, _ in self.tracks}
        # With fixed seeds, a new catalogue would repeat the attempts whose sets are shipped already.
        self._first_seed = 100 * len(self.open_cells)
        for track in self.tracks.values():
            if track.ended_parts:
                track.ledger = Ledger(track.cell, track.ended_parts)
        self.restart()

    def restart(self) -> None:
        """Forget the attempts that are running, so that they are handed out again."""
        for track in self.tracks.values():
            track.running.clear()
        self._queue = sorted(_queue_entry(track) for track in self.tracks.values())
        self._queued = set(self.tracks)

    def take(self) -> SearchAttempt | None:
        """Return the most promising attempt, or None while all the remaining work is running."""
        while self._queue:
            _, cell, strategy = heapq.heappop(self._queue)
            self._queued.remove((cell, strategy))
            if cell not in self.open_cells:
                continue
            track = self.tracks[cell, strategy]
            part = None
            if strategy == "exhaustive":
                part = _idle_part(track)
                if part is None:
                    continue
                # Several workers may search parts of one proof, so the track stays in the queue.
                self._enqueue(track)
            track.running.add(part)
            return SearchAttempt(cell, strategy, track.rounds, part, seed=self._first_seed + track.rounds)
        return None

    def tell(self, attempt: SearchAttempt, report: AttemptReport) -> Track:
        """Record the report of an attempt, and return its track. The caller must have verified the set."""
        track = self.tracks[attempt.cell, attempt.strategy]
        track.running.discard(attempt.part)
        track.seconds += report.seconds
        if report.best:
            track.defect = min(track.defect, report.best.defect)

        if attempt.part and report.ended:
            if track.ledger:
                track.ledger.mark_ended([attempt.part])
        elif report.complete:
            track.rounds = max(track.rounds, attempt.round + 1)

        has_exact_set = report.best is not None and report.best.is_exact
        has_proof = track.ledger is not None and track.ledger.is_proof
        if has_exact_set or has_proof:
            self.open_cells.discard(track.cell)
        elif attempt.part or not report.ended:
            self._enqueue(track)
        return track

    def _enqueue(self, track: Track) -> None:
        key = (track.cell, track.strategy)
        if key not in self._queued:
            self._queued.add(key)
            heapq.heappush(self._queue, _queue_entry(track))


def _queue_entry(track: Track) -> tuple[float, Cell, str]:
    """Return the track's entry in the heap, in which the highest rate of decisions sorts first."""
    return -track.log_decision_rate(), track.cell, track.strategy


def _idle_part(track: Track) -> str | None:
    """Return the first part of an exhaustive track that has not ended and is not running, if there is one."""
    if track.ledger is None:
        track.ledger = Ledger(track.cell)
    return next((part for part in track.ledger.remaining if part not in track.running), None)
